"""The commands that run no orbit: show, export and cache."""

from enum import Enum
from typing import Annotated, Any

import typer

from hamgen.cli.destinations import checked_destination
from hamgen.cli.model import ModelOptions
from hamgen.cli.output import Json, print_json
from hamgen.errors import InputError
from hamgen.integrators import Integrator, automatic
from hamgen.native import cache as kernels
from hamgen.native.eviction import size_limit
from hamgen.symbolic.display.description import definition_lines, equation_lines
from hamgen.symbolic.parsing.formulas import name_of

TIGHT_TOL = 1e-12


def show(source: ModelOptions, as_json: Json = False) -> None:
    """Print the equations, and the method that auto picks.

    \b
    Examples:
      hamgen show henon_heiles
      hamgen show fput --param n=3 --json
    """
    system = source.system()
    first, *others = dict.fromkeys(turn.integrator for turn in automatic(system.model))
    tight = automatic(system.model, TIGHT_TOL)[0].integrator
    is_hamiltonian = system.model.kind == "hamiltonian"
    facts: dict[str, Any] = {
        "name": system.name,
        "kind": system.model.kind,
        "dim": system.dim,
        "variables": [name_of(variable) for variable in system.variables],
        "params": {name_of(param): value for param, value in system.params.items()},
        "H": definition_lines(system.model)[0].removeprefix("H = ") if is_hamiltonian else None,
        "equations": equation_lines(system.model),
        "method": first.name,
        "tight_method": tight.name,
    }
    if as_json:
        print_json(facts)
        return
    methods = [_described(first)]
    if tight is not first:
        methods.append(f"{_described(tight)}, for a tol of {TIGHT_TOL:g}")
    methods += [f"{_described(other)}, for orbits that the first serves badly" for other in others]
    params = ", ".join(f"{name} = {value!r}" for name, value in facts["params"].items())
    print(f"{system.name or source.model}: a {type(system).__name__} of dimension {system.dim}")
    print(f"state:      {', '.join(facts['variables'])}")
    print(f"parameters: {params or 'none'}")
    print("method:     " + "\n            ".join(methods))
    if is_hamiltonian:
        print(f"\nH = {facts['H']}")
    print("", *facts["equations"], sep="\n")


def _described(method: Integrator) -> str:
    steps = "symplectic" if method.is_symplectic else "adaptive"
    return f"{method.name} (order {method.order}, {steps})" if method.order else method.name


def export(
    source: ModelOptions,
    folder: Annotated[
        str | None, typer.Argument(metavar="[FOLDER]", help="Where to write; build by default.")
    ] = None,
    output: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FOLDER", help="The same as FOLDER.")
    ] = None,
    name: Annotated[
        str | None,
        typer.Option(
            "--name", metavar="NAME", help="Of the files and symbols; the model's by default."
        ),
    ] = None,
    fortran: Annotated[bool, typer.Option("--fortran", help="Add a Fortran module.")] = False,
    cmake: Annotated[bool, typer.Option("--cmake", help="Add a CMakeLists.txt.")] = False,
    as_json: Json = False,
) -> None:
    """Write the model and its indicators as plain C.

    \b
    Examples:
      hamgen export henon_heiles
      hamgen export lorenz kernels --fortran --cmake
    """
    if folder is not None and output is not None:
        raise InputError(f"the folder is given twice, as {folder} and as {output}; keep one")
    system = source.system()
    text = next(each for each in (folder, output, "build") if each is not None)
    place = checked_destination(text, "the folder", source.files, may_be_folder=True)
    files = list(map(str, system.export(place, name=name, fortran=fortran, cmake=cmake)))
    if as_json:
        print_json({"files": files})
    else:
        print(*files, sep="\n")


class CacheAction(Enum):
    """What to do with the cache."""

    SHOW = "show"
    CLEAR = "clear"


def cache(
    action: Annotated[CacheAction, typer.Argument(help="What to do.")] = CacheAction.SHOW,
    clear: Annotated[bool, typer.Option("--clear", help="The same as the action clear.")] = False,
    as_json: Json = False,
) -> None:
    """Show or clear the cache of compiled kernels.

    \b
    Examples:
      hamgen cache
      hamgen cache clear
    """
    clear = clear or action is CacheAction.CLEAR
    limit = size_limit()
    contents = kernels.clear() if clear else kernels.describe()
    if as_json:
        print_json(contents._asdict() | {"folder": str(contents.folder), "limit": limit})
    elif clear:
        print(f"deleted {contents}")
    else:
        print(contents)
        print(f"limit: {'none' if limit is None else f'{limit / 1e6:g} MB'} (HAMGEN_CACHE_SIZE)")
