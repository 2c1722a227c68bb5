"""Derive the constants of templates/vector. Run this file to print them."""

import mpmath as mp

NODES = 40


def fit(function, weight, low, high, terms):
    """Weighted least squares at Chebyshev nodes, which is close to minimax.

    Each coefficient is rounded to a double before the higher ones are fitted again, so that
    they make up for its rounding.
    """
    angles = [mp.pi * (i + 0.5) / NODES for i in range(NODES)]
    nodes = [(low + high + (high - low) * mp.cos(angle)) / 2 for angle in angles]
    rows = [[weight(x) * x**n for n in range(terms)] for x in nodes]
    left = mp.matrix([weight(x) * function(x) for x in nodes])
    found = []
    for n in range(terms):
        basis = mp.matrix([row[n:] for row in rows])
        found.append(float(mp.lu_solve(basis.T * basis, basis.T * left)[0]))
        left -= basis[:, 0] * found[-1]
    return found


def in_square(function, weight, reach, terms):
    """Fit an even function of r as a polynomial in r²."""
    return fit(lambda z: function(mp.sqrt(z)), lambda z: weight(mp.sqrt(z)), 0, reach**2, terms)


def pieces(value, last_bits):
    """Cut a number into positive parts that end at the given binary places, and the rest."""
    parts = []
    for bit in last_bits:
        parts.append(float(mp.floor(value * 2**bit) / 2**bit))
        value -= parts[-1]
    return [*parts, float(value)]


def lambert_series(terms):
    """1 + W in powers of p = sqrt(2 (e x + 1)), from the first, by W's differential equation."""
    u = [mp.mpf(0), mp.mpf(1)]
    for n in range(2, terms + 1):
        # With s = u², that is (1 - p²/2) s' = 2 p (1 - u).
        square = sum(u[i] * u[n - 1 - i] for i in range(n))
        wanted = ((n - 1) * square / 2 - 2 * u[n - 1]) / (n + 1)
        u.append((wanted - sum(u[i] * u[n + 1 - i] for i in range(2, n))) / 2)
    return [float(each) for each in u[1:]]


@mp.workdps(70)
def constants():
    """Map each header to its named lists of constants."""
    half, eighth = mp.log(2) / 2 + 1e-6, mp.pi / 4 + 1e-4
    ratio = 3 - 2 * mp.sqrt(2)
    return {
        "exp_log.h": {
            "ln2": pieces(mp.log(2), [40]),
            "exp": fit(lambda r: (mp.expm1(r) - r) / r**2, abs, -half, half, 10),
            "log": in_square(lambda s: 2 * (mp.atanh(s) - s) / s**3, lambda s: s**2, ratio, 7),
        },
        "trig.h": {
            "fused": pieces(mp.pi / 2, [52, 105]),
            "plain": pieces(mp.pi / 2, [29, 53, 83]),
            "sin": in_square(lambda r: (mp.sin(r) - r) / r**3, lambda r: r**2, eighth, 6),
            "cos": in_square(
                lambda r: (mp.cos(r) - 1 + r**2 / 2) / r**4, lambda r: r**4, eighth, 6
            ),
        },
        "hyperbolic.h": {
            "sinh": in_square(lambda r: (mp.sinh(r) - r) / r**3, lambda r: r**2, half, 5),
            "cosh": in_square(lambda r: (mp.cosh(r) - 1) / r**2, lambda r: r**2, half, 6),
        },
        "../special/common.h": {
            "odd": in_square(
                lambda d: (mp.rgamma(1 + d) - mp.rgamma(1 - d)) / (2 * d), lambda d: 1, 0.5, 8
            ),
            "even": in_square(
                lambda d: (mp.rgamma(1 + d) + mp.rgamma(1 - d) - 2) / (2 * d**2), abs, 0.5, 8
            ),
        },
        "../special/lambert.h": {"series": lambert_series(13)},
    }


if __name__ == "__main__":
    for header, lists in constants().items():
        for name, values in lists.items():
            print(header, name, *map(repr, values))
