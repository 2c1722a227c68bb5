"""The functions that formulas may hold.

Every module here that has a list `FUNCTIONS` adds to them, so a new function is one new file. The
parser, the derivatives, the generated C and the energy-shell solver all follow from that list.
"""

from importlib import import_module
from pkgutil import iter_modules

from hamgen.symbolic.graph.functions import elementary
from hamgen.symbolic.graph.functions.function import Function

FUNCTIONS: dict[str, Function] = {
    function.name: function
    for module in iter_modules(__path__)
    for function in getattr(import_module(f"{__name__}.{module.name}"), "FUNCTIONS", ())
}
# Those that a formula may name. The others arise within hamgen.
PUBLIC = {name: function for name, function in FUNCTIONS.items() if function.is_public}
ELEMENTARY = {function.name for function in elementary.FUNCTIONS}
