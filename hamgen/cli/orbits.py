"""The commands that give states: integrate, section and periodic-orbit."""

from typing import Annotated

import typer

import hamgen
from hamgen.cli import tables, values
from hamgen.cli.model import ModelOptions
from hamgen.cli.options import RunSettings, Start, given
from hamgen.cli.orbit_run import OrbitOptions, OrbitRun
from hamgen.cli.output import Json, Plot, checked_picture, print_json, save_picture
from hamgen.cli.values import number_option, whole_option
from hamgen.runs.results import tally

_POINTS_AN_ORBIT = 20_000
_ALL_DIGITS = 17


def integrate(orbits: OrbitOptions) -> None:
    """Follow orbits, and print their states.

    \b
    Examples:
      hamgen integrate double_pendulum --at theta1=pi/2,theta2=-pi/4 -t 0:10:6
      hamgen integrate lorenz --at x=1,y=1,z=20 -t 50 --plot lorenz.png
    """
    run = OrbitRun(orbits)
    result = run.call(hamgen.integrate)
    run.report(result, lambda: tables.state_columns(run.system, result.x))
    run.draw(result, hamgen.integrate, _POINTS_AN_ORBIT)


def section(
    orbits: OrbitOptions,
    surface: Annotated[
        str, typer.Option(metavar="FORMULA", help="The section lies at this formula's zeros.")
    ],
    direction: Annotated[
        float | None,
        number_option("--direction", metavar="SIGN", help="+1 rising (the default), -1, 0 both."),
    ] = None,
    crossings: Annotated[
        int | None, whole_option("--crossings", help="End each orbit at this crossing.")
    ] = None,
    period: Annotated[
        str | None,
        typer.Option(metavar="FORMULA", help="For an angle or the time, such as 2*pi/omega."),
    ] = None,
) -> None:
    """The points at which orbits cross a surface.

    \b
    Examples:
      hamgen section henon_heiles --surface x --at y=0.1 --energy 1/8 --solve-for px -t 50
      hamgen section driven_pendulum --surface t --period '2*pi/omega' --at p=0.5:2:4 -t 10
    """
    run = OrbitRun(orbits)
    own = given(direction=direction, crossings=crossings, period=period)
    result = run.call(hamgen.section, surface=surface, **own)
    if orbits.as_json:
        print_json(result)
    else:
        place = [tables.column("orbit", result.orbit), tables.column("t", result.t)]
        tables.print_table([*place, *tables.state_columns(run.system, result.x)])
        print(f"# {len(result.t)} crossings; orbits: {tally(result.status)}")
    save_picture(run.picture, result.plot)


def periodic_orbit(
    source: ModelOptions,
    start: Start,
    period: Annotated[
        str, typer.Option(metavar="FORMULA", help="A guess at it, or the length of a map's cycle.")
    ],
    settings: RunSettings,
    angle: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=PERIOD", help="An angle that may make whole turns."),
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """Find a periodic orbit and its stability from a guess.

    \b
    Example:
      hamgen periodic-orbit henon_heiles --at y=0.3 --energy 1/8 --solve-for px --period 6
    """
    picture = checked_picture(plot, source.files)
    system = source.system()
    x0, _ = start.states(system, {}, settings.t0)
    periods = values.single(values.assignments(angle, "--angle"), "--angle", "keep one")
    result = hamgen.periodic_orbit(system, x0, period, periods=periods, **settings.keywords())
    if as_json:
        print_json(result)
    else:
        verdict = "stable" if result.stable else "unstable"
        repeats = f" ({result.repeats} turns of a shorter one)" * (result.repeats > 1)
        print(f"A periodic orbit of period {result.period:.12g}{repeats}, {verdict}, through")
        tables.print_table(tables.state_columns(system, result.x0, _ALL_DIGITS))
        print("with the multipliers")
        z = result.multipliers
        parts = {"real": z.real, "imaginary": z.imag, "modulus": abs(z)}
        tables.print_table(map(tables.column, parts, parts.values()))
    save_picture(picture, result.plot)
