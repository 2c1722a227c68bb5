"""The files of an export."""

from pathlib import Path

from hamgen import arrays
from hamgen.checks import FilePath, as_path
from hamgen.codegen.formulas import formulas_source
from hamgen.codegen.sources import render
from hamgen.errors import InputError
from hamgen.exporting.comments import description
from hamgen.exporting.engine import engine_of
from hamgen.exporting.folder import exported_names, is_exported, is_untouched, write_all
from hamgen.exporting.interface import ERRORS, STATUSES
from hamgen.exporting.names import checked_name
from hamgen.integrators import DEFAULT_TOL, automatic
from hamgen.native.compiler import BASE_FLAGS
from hamgen.symbolic.model import Model
from hamgen.version import __version__

# The last is for the build that puts many deviation vectors side by side.
FLAGS = (*(f for f in BASE_FLAGS if f not in ("-fPIC", "-shared", "-lm")), "-ftree-vectorize")
_TITLES = {"hamiltonian": "a Hamiltonian system", "flow": "a flow", "map": "a map"}
_CMAKE = "CMakeLists.txt"


def export(
    model: Model, defaults: list[float], folder: FilePath, name: str, fortran: bool, cmake: bool
) -> tuple[Path, ...]:
    """`System.export`, given the values of the parameters."""
    folder = as_path(folder)
    if "\0" in str(folder):
        raise InputError(f"the folder {str(folder)!r} holds a NUL character; choose another")
    name = checked_name(name, fortran=fortran)
    others = [other for other in exported_names(folder) if other != name]
    for other in others:
        if other.lower() == name.lower():
            raise InputError(
                f"{folder} holds the model {other!r}, whose macros and files {name!r} would "
                "clash with; choose a name that differs by more than its case"
            )
    context = _context(model, name)
    header = render("export/header.h.j2", description=description(model, defaults), **context)
    texts = {f"{name}.h": header, f"{name}.c": _source(model, defaults, name, context)}
    # A module left from an earlier export would give Fortran the old model's sizes.
    if fortran or is_untouched(folder / _module(name)):
        texts[_module(name)] = render("export/module.f90.j2", **context)
    if cmake:
        models = sorted([name, *others])
        modules = [m for m in models if _module(m) in texts or is_exported(folder / _module(m))]
        texts[_CMAKE] = render("export/CMakeLists.txt.j2", names=models, modules=modules, **context)
    return write_all(folder, texts)


def _module(name: str) -> str:
    # Not name.f90, whose object file would replace that of name.c.
    return f"{name}_mod.f90"


def _context(model: Model, name: str) -> dict[str, object]:
    methods = automatic(model)
    return {
        "name": name,
        "version": __version__,
        "kind": model.kind,
        "title": _TITLES[model.kind],
        "dim": len(model.variables),
        "nparams": len(model.params),
        "methods": ", or else by ".join(dict.fromkeys(turn.name for turn in methods)),
        "errors": ERRORS,
        "statuses": STATUSES,
        "tol": DEFAULT_TOL,
        "flags": " ".join(FLAGS),
    }


def _source(model: Model, defaults: list[float], name: str, context: dict[str, object]) -> str:
    formulas = formulas_source(model, name, defaults)
    suffixes = ["sali", "lyapunov", "options", "defaults", "wrapped"]
    suffixes += ["energy", "rhs", "jacobian", "tangent"]
    macros = ["DIM", "NPARAMS", "MODEL_ONLY"]
    macros += [f"ERROR_{code.name}" for code in ERRORS]
    macros += [f"STATUS_{code.name}" for code in STATUSES]
    taken = {f"{name}_{suffix}" for suffix in suffixes}
    taken |= {f"{name.upper()}_{macro}" for macro in macros}
    engine = engine_of(model, taken)
    data = "".join(map(_array, arrays.names_in(formulas + engine.body)))
    return render("export/source.c.j2", formulas=data + formulas, engine=engine, **context)


def _array(name: str) -> str:
    numbers = list(map(repr, arrays.named(name).tolist()))
    rows = (", ".join(numbers[i : i + 4]) for i in range(0, len(numbers), 4))
    return f"static const double {name}[] = {{\n    " + ",\n    ".join(rows) + "\n};\n\n"
