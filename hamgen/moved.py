"""Pickles name classes by their modules, so the released names must go on leading to them."""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

_MODULES = {
    "indicators.zero_one_series": "indicators.zero_one.series",
    "runs.status": "status",
    "surveys": "chaos_maps",
    **{f"surveys.{n}": f"chaos_maps.{n}" for n in ("cells", "grid", "islands", "tiles")},
    **{f"surveys.{n}": f"chaos_maps.storage.{n}" for n in ("loading", "store")},
    "surveys.chaos_map": "chaos_maps.chaos_map",
    "surveys.map_result": "chaos_maps.result",
    "surveys.periodic": "periodic",
    "surveys.periodic.orbit": "periodic.orbit",
    "surveys.plan": "chaos_maps.spec",
    "surveys.section": "sections.section",
}
_NAMES = {"Plan": "MapSpec"}


def answer_to_old_names() -> None:
    """Put a stand-in for each old module where `import` looks first. Nothing is imported yet."""
    for old, new in _MODULES.items():
        module = sys.modules[f"hamgen.{old}"] = ModuleType(f"hamgen.{old}")
        vars(module)["__getattr__"] = partial(_found, f"hamgen.{new}")


def _found(module: str, name: str) -> object:
    if name.startswith("_"):  # Tools ask every module for __file__ and the like.
        raise AttributeError(name)
    return getattr(import_module(module), _NAMES.get(name, name))
