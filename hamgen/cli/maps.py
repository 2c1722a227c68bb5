"""The commands for chaos maps: map and plot."""

import math
import warnings
from collections.abc import Collection
from typing import Annotated, Any

import numpy as np
import typer

import hamgen
from hamgen.chaos_maps.classes import has_classes
from hamgen.chaos_maps.spec import DETAILS
from hamgen.checks import as_path
from hamgen.cli import options, tables, values
from hamgen.cli.cluster import client_for
from hamgen.cli.destinations import checked_destination
from hamgen.cli.keywords import keyword_options, keywords_in
from hamgen.cli.model import ModelOptions
from hamgen.cli.options import Branch, RunSettings, SolveFor, given
from hamgen.cli.output import Json, Plot, attributes, checked_picture, print_json, save_picture
from hamgen.cli.values import number_option, whole_option
from hamgen.errors import InputError
from hamgen.indicators.registry import all_indicators, find

_MOST_CELLS_RANKED = 10**7
_RANKS = {"least": 0, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "most": 1}
_ADVICE = "make it an --axis"

Slice = Annotated[
    list[str] | None,
    typer.Option("--slice", metavar="NAME=VALUE", help="Hold an axis here in the picture."),
]
Name = Annotated[
    str,
    typer.Option(
        "--indicator",
        metavar="NAME",
        help=f"One of {', '.join(each.name for each in all_indicators())}; or gali3 and the like.",
    ),
]
Stop = Annotated[
    str, typer.Option(metavar="NUMBER", help="End an orbit at this SALI or GALI; or none.")
]
_KEYWORDS: Any = keyword_options(all_indicators(), "stop")


def chaos_map(
    source: ModelOptions,
    axis: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=FIRST:LAST:COUNT",
            help="A variable, a parameter, energy or a name that --at uses. Repeatable.",
        ),
    ],
    t: options.EndTime,
    own: _KEYWORDS,
    settings: RunSettings,
    indicator: Name = "sali",
    stop: Stop = "auto",
    at: Annotated[
        list[str] | None,
        typer.Option(
            "--at",
            "--fixed",
            metavar="NAME=VALUE",
            help="A number or a formula of the axes; other variables are 0.",
        ),
    ] = None,
    energy: Annotated[
        float | None, number_option("--energy", metavar="E", help="Start on this energy shell.")
    ] = None,
    solve_for: SolveFor = None,
    branch: Branch = None,
    paint: Annotated[
        bool, typer.Option("--paint", help="Give an orbit's value to every cell that it crosses.")
    ] = False,
    refine: Annotated[
        bool, typer.Option("--refine", help="Run only where neighbouring verdicts differ.")
    ] = False,
    store: Annotated[
        str | None,
        typer.Option(metavar="FOLDER", help="Keep the map in Zarr; the same command resumes it."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    workers: Annotated[
        int | None, whole_option("--workers", help="Run on a local Dask cluster of this size.")
    ] = None,
    plot: Plot = None,
    held: Slice = None,
    as_json: Json = False,
) -> None:
    """An indicator over a grid of starts or parameters.

    \b
    Examples:
      hamgen map henon_heiles --axis y=-0.5:0.7:150 --axis py=0:0.5:75 \\
          --energy 1/8 --solve-for px -t 1000 --plot map.png
      hamgen map standard_map --axis K=0:4:40 --axis p=-pi:pi:40 --at x=pi \\
          -t 1000 --indicator lyapunov --store map.zarr
      hamgen map henon_heiles --axis r=0:0.4:20 --axis angle=0:pi:40 -t 1000 \\
          --at 'y=r*cos(angle)' --at 'py=r*sin(angle)' --energy 1/8 --solve-for px
    """
    inputs = source.files
    if store is not None:
        inputs.append(checked_destination(store, "--store", inputs, may_be_folder=True))
    picture = checked_picture(plot, inputs)
    system = source.system(_ADVICE)
    axes = {name: np.atleast_1d(v) for name, v in values.assignments(axis, "--axis").items()}
    if clashes := axes.keys() & values.assignments(source.param, "--param").keys():
        raise InputError(f"{min(clashes)} is both an --axis and a --param; keep one")
    place = _place(held, axes)
    fixed = {name: _fixed(name, text) for name, text in values.named(at, "--at").items()}
    keywords = given(fixed=fixed, energy=energy, solve_for=solve_for, branch=branch, store=store)
    keywords |= keywords_in(own) | settings.keywords() | {"indicator": indicator}
    if stop.lower() != "auto":
        keywords["stop"] = None if stop.lower() == "none" else values.number(stop, "--stop")
    with client_for(scheduler, workers, settings.threads) as client:
        result = hamgen.chaos_map(
            system, axes, t, paint=paint, refine=refine, client=client, **keywords
        )
    _report(result, as_json, is_stored=store is not None)
    save_picture(picture, lambda: result.plot(at=place))


def plot(
    store: Annotated[str, typer.Argument(metavar="STORE", help="A stored map, finished or not.")],
    file: Annotated[
        str | None,
        typer.Option(
            "--plot", "-o", "--output", metavar="FILE", help="By default, STORE with .png."
        ),
    ] = None,
    held: Slice = None,
    as_json: Json = False,
) -> None:
    """Draw a stored map.

    \b
    Examples:
      hamgen plot map.zarr
      hamgen plot map.zarr --slice K=2 --plot line.pdf
    """
    result = hamgen.load(store)
    path = as_path(store)
    if file is None:
        file = str((path if path.stem not in ("", "..") else path.resolve()).with_suffix(".png"))
    picture, place = checked_picture(file, [path]), _place(held, result.axes)
    save_picture(picture, lambda: result.plot(at=place))
    _report(result, as_json)
    if not as_json:
        print(f"drawn in {picture}")


def _fixed(name: str, text: str) -> float | str:
    """A number, or else text for the library to read, as even pi or E may name an axis."""
    if len(values.split(text)) > 1 or ":" in text:
        return values.single({name: values.numbers(text, f"--at {name}")}, "--at", _ADVICE)[name]
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return text


def _place(held: list[str] | None, axes: Collection[str]) -> dict[str, float]:
    place = values.single(values.assignments(held, "--slice"), "--slice", "keep one")
    if not place.keys() < set(axes):
        raise InputError(
            f"--slice holds {', '.join(place)}, but must hold some, and not all, of the axes "
            f"{', '.join(axes)}"
        )
    return place


def _report(result: Any, as_json: bool, *, is_stored: bool = True) -> None:
    try:
        fractions = result.fractions() if has_classes(find(result.indicator)) else None
    except InputError as error:  # The map itself is good, and must not be lost.
        fractions = None
        warnings.warn(str(error), stacklevel=1)
    if as_json:
        # A store prints the same whether it is new, resumed or only read.
        unkept = dict.fromkeys(DETAILS if is_stored else ())
        print_json(attributes(result) | unkept | {"fractions": fractions})
        return
    print(result)
    if fractions is not None:
        shares = [f"{share:.2%}" for share in fractions.values()]
        tables.print_table([("class", list(fractions)), ("share_of_allowed_cells", shares)])
    elif math.prod(result.shape) <= _MOST_CELLS_RANKED:
        known = result.values[~np.isnan(result.values)]
        if known.size:
            ranked = np.quantile(known, list(_RANKS.values()), method="nearest")
            tables.print_table(map(tables.column, _RANKS, ranked))
