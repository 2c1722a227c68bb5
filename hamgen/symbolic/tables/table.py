"""The public `Table`, and its checks."""

import re
from collections.abc import Sequence
from math import prod
from typing import Any, NoReturn

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from hamgen.checks import Array, finite_number, real_array
from hamgen.errors import InputError, ModelError
from hamgen.symbolic.parsing.calls import NAMES
from hamgen.symbolic.tables.axis import Axis
from hamgen.symbolic.tables.calls import call_of, numbers_at
from hamgen.symbolic.tables.spline import Spline

DEGREES = (3, 5, 7)
MOST_VALUES = 2**20
_RULES = ("fail", "constant", "linear", "extrapolate", "periodic")
_SCALES = 1e-30, 1e30  # of a cell, so that its width to the power of the degree is a double
Outside = str | float


class Table:
    """A smooth function through tabulated values, in one or two variables, for use in formulas.

    Call it on formulas to get a formula, or on numbers to get numbers. The cost of a call does not
    grow with the number of knots. Tables are immutable and picklable.

    Parameters
    ----------
    x : array, or a pair (x, y) of arrays
        The knots, rising or falling. They need not be evenly spaced.
    values : array
        Of shape (len(x),), or (len(x), len(y)).
    outside : str or float, or one for each axis
        Beyond the knots the orbit is to "fail"; or the function stays "constant", goes on "linear"
        along its tangent, or follows its last polynomial to "extrapolate"; or it is "periodic",
        where the last knot repeats the first; or it takes the given number.
    degree : {3, 5, 7}
        Of the spline, which has `degree` - 1 continuous derivatives.
    name : str, optional
        For printed formulas and model files.

    Attributes
    ----------
    knots : tuple of ndarray
        One rising array for each axis.
    values, outside, degree, name
        As given, with `values` in the order of `knots` and `outside` as a tuple.

    Examples
    --------
    >>> import hamgen, numpy as np, sympy as sp
    >>> r = np.linspace(0, 10, 201)
    >>> plummer = hamgen.Table(r, -1 / np.sqrt(1 + r**2), name="V")
    >>> x, y, px, py = sp.symbols("x y px py")
    >>> H = (px**2 + py**2) / 2 + plummer(sp.sqrt(x**2 + y**2))
    >>> print(f"{hamgen.Hamiltonian(H, [x, y], [px, py]).energy([0.75, 0, 0, 1]):.9f}")
    -0.300000000
    >>> plummer([0.75, 11])
    array([-0.8,  nan])
    """

    knots: tuple[Array, ...]
    values: Array
    outside: tuple[Outside, ...]
    degree: int
    name: str
    spline: Spline

    def __init__(
        self,
        x: ArrayLike | Sequence[ArrayLike],
        values: ArrayLike,
        *,
        outside: Outside | Sequence[Outside] = "fail",
        degree: int = 5,
        name: str | None = None,
    ) -> None:
        knots = list(map(_knots, _axes(x), "xy"))
        data = _values(values, knots)
        rules = _rules(outside, len(knots))
        if (
            isinstance(degree, bool)
            or not isinstance(degree, int | np.integer)
            or degree not in DEGREES
        ):
            raise ModelError(f"a table's degree is {degree!r:.60}; expected 3, 5 or 7")
        for i, rule in enumerate(rules):
            if knots[i][0] > knots[i][-1]:
                knots[i], data = knots[i][::-1], np.flip(data, i)
            if rule == "periodic":
                data = _closed(data, i)
        data, *knots = map(_frozen, [data, *knots])
        with np.errstate(over="ignore", invalid="ignore"):
            spline = Spline(list(map(Axis, knots, rules)), data, int(degree))
        if not np.isfinite(spline.numbers).all():
            raise ModelError("a table's derivatives overflow; choose units closer to its scale")
        name = _name(f"table_{spline.digest[:6]}" if name is None else name)
        vars(self).update(
            knots=tuple(knots),
            values=data,
            outside=rules,
            degree=int(degree),
            name=name,
            spline=spline,
        )

    def __call__(self, *arguments: Any) -> Any:
        """A formula, if any argument is one; else the numbers, which are NaN where orbits fail."""
        if len(arguments) != len(self.knots):
            raise InputError(
                f"{self!r} takes {len(self.knots)} argument(s), and got {len(arguments)}"
            )
        counts = (0,) * len(arguments)
        if any(isinstance(each, sp.Basic) for each in arguments):
            return call_of(self, counts, *(_formula(each) for each in arguments))
        points = [real_array(each, "a table's argument") for each in arguments]
        return numbers_at(self, counts, *points)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.knots, self.values, self.outside, self.degree, self.name)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError(f"cannot change {name!r}: tables are immutable; make a new one")

    __delattr__ = __setattr__

    def __eq__(self, other: object) -> bool:
        return self._identity == other._identity if isinstance(other, Table) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity)

    @property
    def _identity(self) -> tuple[str, str]:
        return self.spline.digest, self.name

    def __repr__(self) -> str:
        sizes = " x ".join(str(len(each)) for each in self.knots)
        spans = " x ".join(f"[{each[0]:g}, {each[-1]:g}]" for each in self.knots)
        return f"<Table {self.name}: {sizes} knots on {spans}>"


def _restored(knots: Any, values: Array, outside: Any, degree: int, name: str) -> Table:
    return Table(knots, values, outside=outside, degree=degree, name=name)


def _axes(x: Any) -> list[Any]:
    is_nested = isinstance(x, tuple | list) and len(x) > 0 and hasattr(x[0], "__len__")
    if not is_nested or getattr(x[0], "ndim", 1) == 0:
        return [x]
    if len(x) > 2:
        raise ModelError(f"a table got {len(x)} arrays of knots; give x, or the pair (x, y)")
    return list(x)


def _knots(given: object, label: str) -> Array:
    role = f"a table's {label}"
    knots = real_array(given, role, ModelError)
    if knots.ndim != 1 or len(knots) < 2:
        hint = "; give the axes themselves, and not a meshgrid" if knots.ndim == 2 else ""
        raise ModelError(
            f"{role} has shape {knots.shape}; expected at least 2 knots in a row{hint}"
        )
    _require_finite(knots, role)
    with np.errstate(over="ignore"):
        gaps = np.diff(knots) * (1 if knots[-1] > knots[0] else -1)
    if (gaps <= 0).any():
        i = int(np.argmax(gaps <= 0))
        raise ModelError(
            f"{role} goes from {knots[i]:g} to {knots[i + 1]:g} at index {i}; sort the knots, and "
            "drop any that repeat"
        )
    if gaps.min() < _SCALES[0] or gaps.max() > _SCALES[1]:
        raise ModelError(
            f"{role} has gaps from {gaps.min():g} to {gaps.max():g}, past the limits of 1e-30 and "
            "1e30; choose other units, or tabulate in the logarithm"
        )
    return knots


def _values(given: object, knots: list[Array]) -> Array:
    values, shape = real_array(given, "a table's values", ModelError), tuple(map(len, knots))
    if values.shape != shape:
        hint = "; transpose them, or use meshgrid(indexing='ij')" * (values.shape == shape[::-1])
        raise ModelError(f"a table's values have shape {values.shape}; expected {shape}{hint}")
    if prod(shape) > MOST_VALUES:
        raise ModelError(f"a table has {prod(shape):,} values, past the limit of {MOST_VALUES:,}")
    _require_finite(values, "a table's values")
    return values


def _require_finite(array: Array, role: str) -> None:
    if not np.isfinite(array).all():
        place = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ModelError(
            f"{role}{place} is {array[tuple(place)]}; every entry must be finite, so leave out "
            "that knot or give the limit there"
        )


def _rules(outside: Any, count: int) -> tuple[Outside, ...]:
    rules = list(outside) if isinstance(outside, tuple | list) else [outside] * count
    unknown = [each for each in rules if isinstance(each, str | bool | None) and each not in _RULES]
    if unknown or len(rules) != count:
        raise ModelError(
            f"outside is {outside!r:.60}; expected {', '.join(map(repr, _RULES))} or a number, for "
            "all axes or one for each"
        )
    return tuple(
        r if isinstance(r, str) else finite_number(r, "outside", ModelError) for r in rules
    )


def _closed(values: Array, axis: int) -> Array:
    """With the last knot's values equal to the first's, from which they may differ by rounding."""
    values = np.moveaxis(values, axis, 0)
    if (gap := abs(values[-1] - values[0]).max()) > 1e-10 * abs(values).max():
        raise ModelError(
            f"a periodic table's values at the first and the last knot differ by {gap:g}; add the "
            "knot that is one period after the first"
        )
    return np.moveaxis(np.concatenate([values[:-1], values[:1]]), 0, axis)


def _frozen(array: Array) -> Array:
    # An array on bytes can never be made writeable again. Adding 0 turns -0 into 0.
    return np.frombuffer((array + 0.0).tobytes()).reshape(array.shape)


def _name(name: object) -> str:
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,62}", name)):
        fault = "must be ASCII letters, digits and _, with a letter first"
    elif name in (*NAMES, "pow", "power", "and", "or", "not") or re.search(r"_d\d$", name):
        fault = "is that of a function, or ends as a derivative does"
    else:
        return name
    raise ModelError(f"a table's name {name!r:.70} {fault}; give another, such as 'V'")


def _formula(argument: Any) -> sp.Expr:
    if isinstance(argument, sp.Expr):
        return argument
    return sp.Float(finite_number(argument, "an argument of a table beside a formula"))
