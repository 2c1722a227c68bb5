"""Arguments that cover each function's whole range, with its hardest cases."""

import functools

import mpmath as mp
import numpy as np

from tests.vector.harness import FULL

COUNT = 4000 if FULL else 300
TINY, HUGE = np.finfo(float).tiny, np.finfo(float).max
SPECIAL = np.array([0.0, -0.0, np.inf, -np.inf, np.nan])
EDGES = [5e-324, TINY, 1e-160, 0.5, 1, 2, 20, 700, 2.0**23, 2.0**36, 1e22, HUGE / 2]


def with_neighbours(values):
    values = np.array(values, float)
    return np.concatenate([values, np.nextafter(values, 0), np.nextafter(values, np.inf)])


@mp.workprec(200)
def near_quarter_turns():
    """For each binade, the doubles closest to a multiple of π/2, by continued fractions."""
    found = [float(k * mp.pi / 4) for k in range(1, 40)]
    for exponent in range(40):
        unit = mp.ldexp(1, exponent - 52)
        rest, previous, current = mp.pi / 2 / unit, 0, 1
        while current < 2**53:
            if current > 2**48:
                found.append(float(current * unit))
            whole = int(rest)
            rest, previous, current = 1 / (rest - whole), current, whole * current + previous
    return found


@functools.cache
def arguments(name):
    """Return finite x and y inside the function's domain."""
    random = np.random.default_rng(7)

    def uniform(low, high):
        return random.uniform(low, high, COUNT)

    parts = [uniform(0, 2), uniform(0, 25), 2 ** uniform(-40, 40), 2 ** uniform(-1074, 1023)]
    parts.append(with_neighbours(EDGES))
    if name in ("sin", "cos"):
        parts.append(with_neighbours(near_quarter_turns()))
    elif name in ("log", "pow"):
        parts += [1 + uniform(-1, 1) * 2 ** uniform(-52, 0), with_neighbours([0.5**0.5, 2**0.5])]
    else:
        limits = [709.782712893384, 710.4758600739439, 745.1332191019411, 708.3964185322641]
        halves = np.log(2) * (np.arange(30) + 0.5)
        parts += [uniform(0, 760), uniform(700, 750), with_neighbours([*limits, *halves])]
    x = np.concatenate(parts)
    x = x[x > 0]
    if name == "pow":
        # Small exponents, large ones, and those that bring the result near the doubles' limits.
        count = len(x)
        limit = random.choice([-745, -720, -708, 709, 710], count) / (np.log(x) + 1e-9)
        y = [random.uniform(-reach, reach, count) for reach in (3, 33, 1000)]
        return np.tile(x, 4), np.concatenate([*y, limit])
    if name == "log1p":
        x = np.concatenate([x, -x[x < 1]])
    elif name != "log":
        x = x * random.choice([-1, 1], len(x))
        x = np.concatenate([x, -x[-400:]])
    return x, np.zeros_like(x)


@mp.workprec(120)
def exact(name, x, y):
    """Return the nearest doubles, and how far from them the true values lie, in ulps."""
    nearest, offsets = [], []
    for a, b in zip(x, y, strict=True):
        if name == "pow":
            value = mp.power(a, b)
        else:
            # Past 800 nothing changes in doubles, and mpmath would take long.
            is_slow = name not in ("sin", "cos", "log", "log1p")
            value = getattr(mp, name)(np.clip(a, -800, 800) if is_slow else a)
        rounded = float(value)
        nearest.append(rounded)
        offsets.append(float((value - rounded) / ulp(rounded)) if np.isfinite(rounded) else 0.0)
    return np.array(nearest), np.array(offsets)


def ulp(values):
    return np.spacing(np.minimum(np.abs(values), HUGE * 0.75))


def ulps(got, nearest, offsets):
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(got == nearest, abs(offsets), abs((got - nearest) / ulp(nearest) - offsets))
