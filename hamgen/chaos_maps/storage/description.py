"""A map's spec as text, for files and for workers. docs/cluster.md specifies it, for good."""

import hashlib
import json
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import zip_longest
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp

from hamgen.chaos_maps.spec import FIELDS, MapSpec, checked_spec
from hamgen.errors import HamgenError, InputError, ModelError
from hamgen.files.model import format_of, model_text, parse_model
from hamgen.symbolic.display.text import VerbatimWriter, Writer
from hamgen.symbolic.model import Model, digest_of
from hamgen.symbolic.parsing.formulas import name_of
from hamgen.systems import System
from hamgen.version import __version__

FORMATS = (1, 2)  # a map is written in the first that can hold it
FORMAT_KEY = "hamgen_format_version"
Attributes = Mapping[str, Any]

_UNSAFE = re.compile(r"^\W|^__|[^\w()\[\]{},+'-]")
_DEVICES = ("con", "prn", "aux", "nul", *(f"{d}{n}" for d in ("com", "lpt") for n in range(10)))
_LONGEST_NAME = 50
_NAME_LINE = r"(?<=^format = \d\n)name = .*\n"


class Damaged(InputError):
    """What was read is not what was written."""


def attributes_of(spec: MapSpec) -> dict[str, Any]:
    """All of the spec but the values of its axes."""
    grid, system = spec.grid, spec.grid.system
    names = [name_of(variable) for variable in system.variables]
    settings = {
        "axes": [
            {"name": a.name, "kind": a.kind, "dimension": dimension, "sha256": sha256_of(a.values)}
            for a, dimension in zip(grid.axes, dimensions_of(spec), strict=True)
        ],
        "shape": grid.shape,
        "fixed": {name: value for name, value in zip(names, grid.base, strict=True) if value},
        "energy": grid.energy,
        "solve_for": None if grid.solved is None else names[grid.solved],
        "branch": grid.branch,
        "t": spec.t,
        "indicator": spec.indicator,
        "paint": spec.paint,
    }
    for key, value in (spec.options | spec.keywords).items():
        settings[key] = _text(system.model, value, key) if isinstance(value, sp.Basic) else value
    varied = [axis.name for axis in grid.axes if axis.kind == "parameter"]
    parameters = {name_of(p): v for p, v in system.params.items() if name_of(p) not in varied}
    texts = {
        "model": model_text(system),  # type: ignore[arg-type]
        "parameters": json.dumps(parameters),
        "settings": json.dumps(settings),
    }
    version = format_of(system.model)
    return {FORMAT_KEY: version, "hamgen_version": __version__, **texts, "sha256": _seal(texts)}


def dimensions_of(spec: MapSpec) -> list[str]:
    """The axes' names, changed only as far as file systems, Zarr and netCDF demand."""
    taken, dimensions = {*FIELDS, "tiles", *_DEVICES}, []
    for axis in spec.grid.axes:
        name = _UNSAFE.sub("_", axis.name[:_LONGEST_NAME])
        name = re.sub("^_+", "_", name) if name.strip("_") else "axis"
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        dimensions.append(name)
    return dimensions


def portable_bytes(array: np.ndarray) -> memoryview:
    """What checksums are taken of: little-endian, and in C order."""
    return np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data


def check_attributes(attributes: object, place: object) -> Attributes:
    """Refuse what hamgen did not write, a later format, and a description that has changed."""
    if not isinstance(attributes, Mapping) or FORMAT_KEY not in attributes:
        raise InputError(f"{place} exists and is not a map that hamgen wrote; give another path")
    version = attributes[FORMAT_KEY]
    if not isinstance(version, Real) or version not in FORMATS:
        raise InputError(
            f"{place} has the format version {version!r:.20}, and this hamgen ({__version__}) "
            f"knows versions up to {FORMATS[-1]}; upgrade hamgen to read a newer format"
        )
    if attributes.get("sha256") != _seal(attributes):
        raise InputError(
            f"the model or the settings recorded in {place} are damaged or were edited, so its "
            "numbers cannot be trusted; restore it from a copy, or give another path"
        )
    return attributes


def read_axes(attributes: Attributes, read: Callable[[str], Any]) -> list[np.ndarray]:
    """The values of the axes, given a function that reads a dimension's."""
    found = []
    for axis in json.loads(attributes["settings"])["axes"]:
        if _UNSAFE.search(axis["dimension"]):
            raise Damaged(f"{axis['dimension']!r:.60} is no name of a dimension")
        found.append(np.asarray(read(axis["dimension"]), np.float64))
        if sha256_of(found[-1]) != axis["sha256"]:
            raise Damaged(f"the values of the axis {axis['name']} have changed")
    return found


def spec_from(
    attributes: Attributes, axes: list[np.ndarray], system: System | None = None
) -> MapSpec:
    """The spec over these values of its axes. Its model is parsed, never evaluated."""
    system, settings = (
        system or parse_model(attributes["model"]),
        json.loads(attributes["settings"]),
    )
    symbols = system.model.names.by_name()
    keys = [
        a["name"] if a["kind"] == "energy" else symbols[a["name"]] for a in settings.pop("axes")
    ]
    del settings["shape"]
    settings.setdefault("stop", None)
    return checked_spec(system, dict(zip(keys, axes, strict=True)), **settings)


def differences(stored: Attributes, wanted: Attributes) -> Iterator[str]:
    """Each way in which a stored map is not the wanted one."""
    if _identity(stored["model"]) != _identity(wanted["model"]):
        texts = (re.sub(_NAME_LINE, "", each["model"]) for each in (stored, wanted))
        pairs = zip_longest(*map(str.splitlines, texts), fillvalue="")
        old, new = next(pair for pair in pairs if pair[0] != pair[1])
        yield f"the model has {old or 'nothing':.200} there, and {new or 'nothing':.200} here"
        return
    for group, title in (("parameters", "the parameter "), ("settings", "")):
        old, new = json.loads(stored[group]), json.loads(wanted[group])
        if group == "settings":
            yield from _axis_differences(old, new)
        for key in old:
            if key in new and key not in ("axes", "shape") and old[key] != new[key]:
                yield f"{title}{key} is {old[key]!r:.200} there, and {new[key]!r:.200} here"


def _axis_differences(*pair: dict[str, Any]) -> Iterator[str]:
    old, new = ([(axis["name"], axis["kind"]) for axis in each["axes"]] for each in pair)
    if old != new:
        there, here = (", ".join(name for name, _ in each) for each in (old, new))
        yield f"the axes are ({there}) there, and ({here}) here"
        return
    for number, (name, _) in enumerate(old):
        there, here = (each["shape"][number] for each in pair)
        if there != here:
            yield f"in axes, {name} has {there} values there, and {here} here"
        elif len({each["axes"][number]["sha256"] for each in pair}) > 1:
            yield f"in axes, {name} has other values there"


def _identity(text: str) -> tuple[object, ...]:
    """What matters in a model, however its text is worded."""
    model = parse_model(text).model
    return model.digest, model.units, [name_of(symbol) for symbol in model.names.symbols]


def _text(model: Model, formula: Any, role: str) -> str:
    """A formula or an inequality as text that gives the same C."""
    lowering, declared = model.lowering(role), dict.fromkeys(map(name_of, model.names.symbols))
    is_value = isinstance(formula, sp.Expr)
    lower = lowering.value if is_value else lowering.margin
    for writer in (Writer(declared), VerbatimWriter(declared)):
        try:
            text = writer.formula(formula) if is_value else writer.condition(formula)
            if digest_of([lower(model.read(text, role))]) == digest_of([lower(formula)]):
                return text
        except HamgenError:
            continue
    raise ModelError(f"{role} cannot be written exactly as text; give it as a string")


def sha256_of(values: np.ndarray) -> str:
    """The checksum of a whole array."""
    return hashlib.sha256(portable_bytes(values)).hexdigest()


def _seal(attributes: Attributes) -> str:
    texts = (str(attributes.get(key)) for key in ("model", "parameters", "settings"))
    return hashlib.sha256("\n".join(texts).encode(errors="replace")).hexdigest()
