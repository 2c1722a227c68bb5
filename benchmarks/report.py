"""The peer benchmark's tables, JSON and figure."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.accuracy import Point, speedup
from benchmarks.cases import TARGET_TOLERANCES
from benchmarks.timing import table


@dataclass(frozen=True)
class Outcome:
    """All that was measured on one case."""

    case: str
    t: float
    targets: tuple[float, ...]
    floor: float
    points: list[Point]

    def curve(self, program: str) -> list[Point]:
        """One program's points."""
        return [point for point in self.points if point.program == program]

    def ratios(self) -> list[dict]:
        """hamgen's speed-up over heyoka at equal error, for each tolerance that has a target."""
        peer = self.curve("heyoka")
        targets = dict(zip(TARGET_TOLERANCES, self.targets, strict=True))
        rows = []
        for ours in self.curve("hamgen"):
            if peer and ours.setting in targets:
                ratio, remark = speedup(ours, peer, self.floor, "wall")
                rows.append(
                    asdict(ours)
                    | {"ratio": ratio, "cpu_ratio": speedup(ours, peer, self.floor, "cpu")[0]}
                    | {"target": targets[ours.setting], "remark": remark}
                )
        return rows


def points_table(outcome: Outcome) -> str:
    """Every program and setting on one case."""
    title = f"### {outcome.case}, t = {outcome.t:g} (round-off floor {outcome.floor:.1e})\n\n"
    return title + table(
        ["program", "tol or step", "orbits", "µs/orbit", "CPU µs/orbit", "state error"],
        (
            [
                p.program,
                f"{p.setting:g}",
                p.orbits,
                *map(_microseconds, (p.wall, p.cpu)),
                f"{p.error:.1e}",
            ]
            for p in outcome.points
        ),
    )


def ratios_table(outcomes: list[Outcome]) -> str:
    """The speed-ups against their targets."""
    rows = [
        [
            outcome.case,
            f"{row['setting']:g}",
            f"{row['error']:.1e}",
            _microseconds(row["wall"]),
            _microseconds(row["wall"] * row["ratio"]),
            f"{row['ratio']:.2f}×",
            f"{row['cpu_ratio']:.2f}×",
            f"{row['target']:g}× {'met' if row['ratio'] >= row['target'] else 'MISSED'}",
            row["remark"],
        ]
        for outcome in outcomes
        for row in outcome.ratios()
    ]
    header = ["case", "tol", "state error", "hamgen µs", "heyoka µs", "ratio", "by CPU", "target"]
    return "### At equal state error\n\n" + table([*header, "remark"], rows)


def save(outcomes: list[Outcome], stem: Path) -> None:
    """Write the tables as Markdown and the numbers as JSON."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    text = "\n".join([*map(points_table, outcomes), ratios_table(outcomes)])
    stem.with_suffix(".md").write_text(text, encoding="utf-8")
    records = [asdict(outcome) | {"ratios": outcome.ratios()} for outcome in outcomes]
    stem.with_suffix(".json").write_text(json.dumps(records, indent=1))


def draw(outcomes: list[Outcome], path: Path) -> None:
    """Time against error, one panel for each case; the grey band is the reference's round-off."""
    from matplotlib.figure import Figure

    columns = min(len(outcomes), 4)
    rows = -(-len(outcomes) // columns)
    figure = Figure(figsize=(4 * columns, 3.6 * rows), layout="constrained")
    programs = dict.fromkeys(point.program for outcome in outcomes for point in outcome.points)
    for number, outcome in enumerate(outcomes, start=1):
        ax = figure.add_subplot(rows, columns, number)
        for program in programs:
            curve = outcome.curve(program)
            ax.loglog([p.error for p in curve], [p.wall for p in curve], "o-", label=program)
        ax.axvspan(outcome.floor / 3, outcome.floor, color="0.85")
        ax.set(title=outcome.case, xlabel="state error, lower quartile", ylabel="µs per orbit")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(path, dpi=120)


def _microseconds(value: float) -> str:
    return f"{value:,.1f}" if value < 100 else f"{value:,.0f}"
