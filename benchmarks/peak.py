"""The splitting loop's multiplications and multiply-adds, as a share of the core's peak rate."""

from functools import partial

import hamgen
from benchmarks.cases import CASES
from benchmarks.timing import interleave, table
from hamgen.codegen.program import Program
from hamgen.codegen.sources import joined, pieces
from hamgen.codegen.steppers.splitting import stages_of
from hamgen.integrators import splittings
from hamgen.native import library
from hamgen.symbolic.analysis.dynamics import Dynamics
from hamgen.symbolic.graph.nodes import VECTOR

# Those with no elementary function, whose operations can all be counted.
COUNTABLE = ("henon_heiles", "fput8", "fput32", "barred_galaxy")
METHOD, STEPS, ROUNDS = splittings.SRKN14A, 4096, 10**7
# Enough independent chains to hide the latency. The result is the number of multiply-adds.
PEAK = """
double peak(long rounds, double a)
{
    vec x[12], sum = splat(0.0);
    for (int i = 0; i < 12; i++) x[i] = splat(a * i);
    for (long n = 0; n < rounds; n++) {
        _Pragma("GCC unroll 12") for (int i = 0; i < 12; i++) x[i] = mad(x[i], a, a);
    }
    _Pragma("GCC unroll 12") for (int i = 0; i < 12; i++) sum += x[i];
    return LANE(sum, 0) > 0.0 ? 12.0 * LANES * rounds : 0.0;
}
"""


def products(program: Program) -> int:
    """The operations that need the multiplier, with SALI's two deviation vectors."""
    nodes = [node for node in program.instructions if node.op in ("mul", "mad")]
    return sum(2 if node.depends & VECTOR else 1 for node in nodes)


def main() -> None:
    """Time a loop of nothing but multiply-adds in turn with whole calls at a fixed step."""
    source = joined(pieces("vector/lanes.h")) + PEAK
    kernel = library.load(source, lambda: source, "double peak(long, double);")
    jobs, counts = {"peak": partial(kernel.lib.peak, ROUNDS, 0.5)}, {}
    for name in COUNTABLE:
        case = CASES[name]()
        dynamics, x0 = Dynamics(case.system.model), case.x0[:64]
        stages = stages_of(dynamics, dynamics.split, has_vectors=True)
        step = METHOD.weights[0] * products(stages.stage) + products(stages.drift)
        counts[name] = step * STEPS * len(x0)
        options = {"method": METHOD.name, "dt": 0.01, "threads": 1}
        jobs[name] = partial(hamgen.sali, case.system, x0, 0.01 * STEPS, **options)
    timings = interleave(jobs, repeats=15)
    peak = timings["peak"].result / timings["peak"].cpu
    rates = {name: count / timings[name].cpu for name, count in counts.items()}
    rows = [[name, f"{rate / 1e9:.1f}", f"{rate / peak:.0%}"] for name, rate in rates.items()]
    print(
        table(["case", "10⁹ a second", "of the peak"], [["peak", f"{peak / 1e9:.1f}", ""], *rows])
    )


if __name__ == "__main__":
    main()
