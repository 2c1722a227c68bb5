"""The indicators by name: the public functions whose module has an `INDICATOR` of that name."""

import re
from dataclasses import replace
from importlib import import_module

from hamgen.errors import InputError
from hamgen.indicators.indicator import Indicator
from hamgen.public import MODULES


def all_indicators() -> list[Indicator]:
    """In the order of `hamgen/__init__.pyi`."""
    return [each for each in map(_declared, MODULES) if each]


def find(name: object) -> Indicator:
    """The indicator of that name, in any case and with - or _. GALI may carry its k: gali3."""
    key = name.strip().lower().replace("-", "_") if isinstance(name, str) else ""
    if found := _declared(key):
        return found
    if match := re.fullmatch(r"gali_?([1-9][0-9]{0,5})", key):
        k, gali = int(match[1]), find("gali")
        label = gali.label.replace("{k}", f"{{{k}}}")
        return replace(gali, name=f"gali{k}", label=label, aligned=k, bound={"k": k})
    names = ", ".join(each.name for each in all_indicators())
    raise InputError(
        f"{name!r} is not an indicator; choose from {names}, or give GALI its order, as in gali3"
    )


def _declared(name: str) -> Indicator | None:
    if not MODULES.get(name, "").startswith("hamgen.indicators."):
        return None
    found = getattr(import_module(MODULES[name]), "INDICATOR", None)
    return found if found and found.name == name else None
