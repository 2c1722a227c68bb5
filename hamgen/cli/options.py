"""The options that say where orbits start and how they are run."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import typer

from hamgen.cli import values
from hamgen.cli.values import number_option, whole_option
from hamgen.errors import InputError
from hamgen.systems import System

TIME_HELP = "The end time, or a map's iterations. A range such as 0:100:11 gives a history."
Times = Annotated[str, typer.Option("-t", "--time", metavar="T", help=TIME_HELP)]
EndTime = Annotated[
    float, number_option("-t", "--time", metavar="T", help="The end time, or a map's iterations.")
]
SolveFor = Annotated[
    str | None, typer.Option(metavar="NAME", help="The variable that the energy sets.")
]
Branch = Annotated[
    float | None,
    number_option("--branch", metavar="SIGN", help="+1 (the default) or -1: which root."),
]


def given(**keywords: Any) -> dict[str, Any]:
    """Leave out what the user did not set, so that the library's defaults hold."""
    return {name: value for name, value in keywords.items() if value is not None}


@dataclass(frozen=True)
class Start:
    """Where the orbits start."""

    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE",
            help="A variable's start; the others are 0. Repeatable. A list (y=0.1,0.2) or a "
            "range (y=0:0.5:11) gives several orbits.",
        ),
    ] = None
    energy: Annotated[str | None, typer.Option(metavar="E", help="Start on this energy shell.")] = (
        None
    )
    solve_for: SolveFor = None
    branch: Branch = None

    def states(
        self, system: System, varied: dict[str, np.ndarray], t0: float | None
    ) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """One state or a row for each orbit, and the lists of values that tell orbits apart."""
        coords = values.assignments(self.at, "--at")
        energy = None if self.energy is None else values.numbers(self.energy, "--energy")
        if self.branch is not None and energy is None:
            raise InputError("--branch picks a root of the energy; add --energy and --solve-for")
        inputs = {f"start_{name}": each for name, each in coords.items()}
        inputs |= varied | given(energy=energy)
        lists = {name: each for name, each in inputs.items() if each.size > 1}
        if len(set(map(len, lists.values()))) > 1:
            sizes = ", ".join(f"{name} has {len(each)}" for name, each in lists.items())
            raise InputError(f"lists go together, one value an orbit, but {sizes}; make them equal")
        shell = given(energy=energy, solve_for=self.solve_for, branch=self.branch, t=t0)
        return system.state(coords, params=varied, **shell), lists


@dataclass(frozen=True)
class RunSettings:
    """The keywords that every run takes."""

    t0: Annotated[float | None, number_option("--t0", help="The start time; 0 by default.")] = None
    tol: Annotated[
        float | None, number_option("--tol", help="The accuracy aimed for; 1e-9 by default.")
    ] = None
    escape: Annotated[
        str | None,
        typer.Option(metavar="CONDITION", help="End an orbit where this holds: 'x^2+y^2 > 100'."),
    ] = None
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="An integrator; auto by default.")
    ] = None
    dt: Annotated[float | None, number_option("--dt", help="A fixed step, for experts.")] = None
    threads: Annotated[
        int | None, whole_option("--threads", help="All the usable cores by default.")
    ] = None
    progress: Annotated[
        bool | None,
        typer.Option(help="By default, a bar shows on a terminal if the run is long."),
    ] = None

    def keywords(self, varied: dict[str, np.ndarray] | None = None) -> dict[str, Any]:
        """As the library takes them."""
        return given(**vars(self), params=varied or None)
