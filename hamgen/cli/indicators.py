"""The commands for the indicators of the tangent flow."""

from typing import Annotated, Any

import typer

import hamgen
from hamgen.cli import tables, values
from hamgen.cli.options import BinWidth, Interval, Separation, Transient, Vectors, given
from hamgen.cli.orbit_run import OrbitOptions, OrbitRun
from hamgen.cli.output import print_json
from hamgen.cli.values import number_option, whole_option

_POINTS_A_CURVE = 1000

Exponents = Annotated[
    int | None, whole_option("-k", "--k", help="How many exponents; all by default.")
]
Stop = Annotated[
    float | None, number_option("--stop", help="End an orbit at this value, such as 1e-12.")
]


def sali(orbits: OrbitOptions, vector: Vectors = None, stop: Stop = None) -> None:
    """SALI: near 1 for order, and tiny for chaos.

    \b
    Examples:
      hamgen sali henon_heiles --at y=-0.25 --energy 0.125 --solve-for px -t 1000 --json
      hamgen sali henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 1000 --plot s.png
    """
    _measure("sali", orbits, vector, stop=stop)


def gali(
    orbits: OrbitOptions,
    k: Annotated[int, whole_option("-k", "--k", help="The order, from 2 to the dimension.")],
    vector: Vectors = None,
    stop: Stop = None,
) -> None:
    """The generalised alignment index of k deviation vectors.

    \b
    Example:
      hamgen gali henon_heiles -k 3 --at y=-0.25 --energy 1/8 --solve-for px -t 1000
    """
    _measure("gali", orbits, vector, k=k, stop=stop)


def lyapunov(
    orbits: OrbitOptions,
    k: Exponents = None,
    vector: Vectors = None,
    transient: Transient = None,
) -> None:
    """Lyapunov exponents.

    \b
    Examples:
      hamgen lyapunov lorenz --at x=1,y=1,z=20 -t 1e4 --transient 100
      hamgen lyapunov standard_map --at x=1,p=0.5 --param K=2:10:5 -t 1e5
    """
    _measure("lyapunov", orbits, vector, k=k, transient=transient)


def fli(orbits: OrbitOptions, vector: Vectors = None) -> None:
    """The fast Lyapunov indicator: the largest ln|w| so far.

    \b
    Example:
      hamgen fli henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 1000
    """
    _measure("fli", orbits, vector)


def megno(orbits: OrbitOptions, vector: Vectors = None) -> None:
    """Mean MEGNO: near 2 on a torus, and growing for chaos.

    \b
    Example:
      hamgen megno henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 1e4
    """
    _measure("megno", orbits, vector)


def rli(orbits: OrbitOptions, vector: Vectors = None, separation: Separation = None) -> None:
    """The relative Lyapunov indicator of two nearby orbits.

    \b
    Example:
      hamgen rli henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 1e4
    """
    _measure("rli", orbits, vector, separation=separation)


def spectral_distance(
    orbits: OrbitOptions,
    vector: Vectors = None,
    interval: Interval = None,
    bin_width: BinWidth = None,
) -> None:
    """The distance between two spectra of stretching numbers.

    \b
    Example:
      hamgen spectral-distance henon_heiles --at y=0.1 --energy 1/8 --solve-for px -t 1e4
    """
    _measure("spectral_distance", orbits, vector, interval=interval, bin_width=bin_width)


def analyze(
    orbits: OrbitOptions,
    indicator: Annotated[
        list[str] | None,
        typer.Option(
            "--indicator",
            "--indicators",
            metavar="NAMES",
            help="Between commas; by default sali,gali3,fli,megno,lyapunov.",
        ),
    ] = None,
    vector: Vectors = None,
    k: Exponents = None,
    transient: Transient = None,
    separation: Separation = None,
    interval: Interval = None,
    bin_width: BinWidth = None,
) -> None:
    """Several indicators from one integration.

    \b
    Example:
      hamgen analyze henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 1000
    """
    names = [name.strip() for text in indicator or () for name in text.split(",")]
    own = given(indicators=names or None, vectors=values.rows(vector, "--vector"), k=k)
    own |= given(transient=transient, separation=separation, interval=interval, bin_width=bin_width)
    run = OrbitRun(orbits)
    results = run.call(hamgen.analyze, **own)
    if orbits.as_json:
        print_json(results)
    else:
        columns = [each for pair in results.items() for each in tables.indicator_columns(*pair)]
        tables.print_orbits(next(iter(results.values())), run.lists, columns)
    run.draw(results, hamgen.analyze, _POINTS_A_CURVE, **own)


def _measure(name: str, orbits: OrbitOptions, vector: list[str] | None, **own: Any) -> None:
    function, own = getattr(hamgen, name), given(vectors=values.rows(vector, "--vector"), **own)
    run = OrbitRun(orbits)
    result = run.call(function, **own)
    title = f"gali{own['k']}" if name == "gali" else name
    run.report(result, lambda: tables.indicator_columns(title, result))
    run.draw(result, function, _POINTS_A_CURVE, **own)
