"""The zero-one command, for a model's orbits or for a measured series."""

from typing import Annotated, Any

import typer

import hamgen
from hamgen.checks import as_path
from hamgen.cli import tables
from hamgen.cli.keywords import keyword_options, keywords_in
from hamgen.cli.model import MODEL_HELP, ModelOptions, Params
from hamgen.cli.options import RunSettings, Start, given
from hamgen.cli.orbit_run import OrbitOptions, OrbitRun
from hamgen.cli.output import Json, Plot, checked_picture, print_json, save_picture
from hamgen.errors import InputError
from hamgen.files.series import read_series
from hamgen.indicators.registry import find

_KEYWORDS: Any = keyword_options([find("zero_one")])


def zero_one(
    start: Start,
    settings: RunSettings,
    options: _KEYWORDS,
    model: Annotated[str | None, typer.Argument(metavar="[MODEL]", help=MODEL_HELP)] = None,
    param: Params = None,
    t: Annotated[
        str | None, typer.Option("-t", "--time", metavar="T", help="The end time.")
    ] = None,
    series: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="In place of MODEL: CSV, TSV, plain columns or .npy."),
    ] = None,
    column: Annotated[
        str | None, typer.Option(metavar="NAME", help="Of the series: a name, or a place from 0.")
    ] = None,
    plot: Plot = None,
    as_json: Json = False,
) -> None:
    """The 0-1 test: K nears 0 for order and 1 for chaos.

    \b
    Examples:
      hamgen zero-one lorenz --at x=1,y=1,z=20 -t 5000 --observable z
      hamgen zero-one --series data.csv --column flux --json
    """
    own = keywords_in(options)
    observable = own.pop("observable", None)
    if series is not None:
        unused = given(param=param, time=t, observable=observable, **vars(start), **vars(settings))
        if model is not None or unused:
            what = "MODEL" if model is not None else "--" + next(iter(unused)).replace("_", "-")
            raise InputError(f"{what} does not go with --series, which is already measured")
        _test_series(series, column, own, plot, as_json)
        return
    if model is None or column is not None:
        raise InputError("give either MODEL, or --series FILE with any --column")
    if t is None or observable is None:
        raise InputError("a model's 0-1 test needs both -t and --observable, such as 'y + py'")
    source = ModelOptions(model, param)
    run = OrbitRun(OrbitOptions(source, start, t, settings, plot=plot, as_json=as_json))
    result = run.call(hamgen.zero_one, observable=observable, **own)
    run.report(result, lambda: tables.indicator_columns("K", result))
    save_picture(run.picture, result.plot)


def _test_series(
    series: str, column: str | None, own: dict[str, Any], plot: str | None, as_json: bool
) -> None:
    picture = checked_picture(plot, [as_path(series)])
    samples = read_series(series, column)
    result = hamgen.zero_one_series(samples, **own)
    if as_json:
        print_json(result)
    else:
        tables.print_table(
            [tables.column("samples", len(samples)), tables.column("K", result.K, 7)]
        )
    save_picture(picture, result.plot)
