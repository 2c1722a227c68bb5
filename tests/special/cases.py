"""For each special function: mpmath's version, and arguments over wide ranges."""

from typing import NamedTuple

import mpmath as mp
import numpy as np
import sympy as sp


def sizes(low, high):
    """Spread evenly in the logarithm."""
    return lambda rng: float(np.exp(rng.uniform(np.log(low), np.log(high))))


def between(low, high):
    return lambda rng: float(rng.uniform(low, high))


def whole(low, high):
    return lambda rng: float(rng.integers(low, high + 1))


def negated(draw):
    return lambda rng: -draw(rng)


def plus(shift, draw):
    return lambda rng: shift + draw(rng)


def either(*draws):
    return lambda rng: draws[rng.integers(len(draws))](rng)


def signed(draw):
    return either(draw, negated(draw))


def nearly(draw):
    return lambda rng: draw(rng) + signed(sizes(1e-14, 1e-2))(rng)


def halves(low, high):
    return lambda rng: whole(2 * low, 2 * high)(rng) / 2


class Case(NamedTuple):
    """`zeros` is how much a rounding of the last argument may count, beside a zero."""

    function: object
    reference: object
    draws: tuple
    has_zeros: bool = False


def patiently(function):
    return lambda *args: function(*args, maxprec=40_000, maxterms=10**6)


def upper_gamma(a, x):
    # mpmath's own takes seconds at a whole a <= 0.
    return mp.gammainc(a + mp.mpf(10) ** -30 * (a <= 0), x)


def lower_gamma(a, x):
    return x**a / a * mp.hyp1f1(a, a + 1, -x)


def bessel_y(n, x):
    # mpmath takes a slow limit at a whole order.
    return patiently(mp.bessely)(n + mp.mpf(10) ** -30 * (n == int(n)), x)


def bessel_k(n, x):
    """By its definition, with digits enough for the cancellation. mpmath's own can take minutes."""
    with mp.extradps(60 + int(x)):
        n += mp.mpf(10) ** -30
        return mp.pi / 2 * (mp.besseli(-n, x) - mp.besseli(n, x)) / mp.sinpi(n)


def assoc_legendre(n, m, x):
    """From the hypergeometric series, as mpmath's own takes a slow limit at a whole m > 0."""
    if abs(m) > n:
        return 0
    value = mp.legenp(n, -abs(m), x)
    return value if m <= 0 else (-1) ** m * mp.factorial(n + m) / mp.factorial(n - m) * value


def elliptic_pi(n, m):
    return mp.elliprf(0, 1 - m, 1) + n / 3 * mp.elliprj(0, 1 - m, 1, 1 - n)


POSITIVE = either(between(0, 8), between(0, 60), sizes(1e-3, 700), sizes(1e-100, 1))
SHAPE = either(between(0, 3), sizes(1e-8, 170), between(-30, 30), nearly(whole(-3, 3)))
ORDER = either(whole(-3, 3), between(-5, 5), halves(-30, 30), nearly(halves(-2, 2)), sizes(1, 1000))
WAVE = either(POSITIVE, sizes(1, 2000), sizes(1e3, 1e18))
BELOW_ONE = either(
    between(-1, 1),
    signed(sizes(1e-20, 1)),
    plus(1, negated(sizes(1e-16, 1))),
    negated(sizes(1, 1e12)),
)
ANYWHERE = either(
    between(-12, 12), between(-170, 170), signed(sizes(1e-100, 1)), nearly(whole(-9, 3))
)
DEGREE, WEIGHT = either(whole(0, 6), whole(0, 60)), between(-0.45, 6)
COSINE = either(
    between(-1, 1), between(-1, 1), signed(sizes(1e-3, 100)), signed(nearly(whole(1, 1)))
)
NEAR_BRANCH = either(plus(-np.exp(-1), sizes(1e-15, 0.36)), between(-0.367, 0))
LINE = either(between(-10, 10), sizes(1e-3, 300))

CASES = {
    "gamma": Case(sp.gamma, mp.gamma, (ANYWHERE,)),
    "loggamma": Case(
        sp.loggamma, mp.loggamma, (either(POSITIVE, sizes(1, 1e300), nearly(whole(1, 2))),)
    ),
    "polygamma": Case(
        sp.polygamma,
        lambda n, x: mp.psi(int(n), x),
        (either(whole(0, 3), whole(0, 40)), either(ANYWHERE, sizes(1, 1e100))),
        True,
    ),
    "lowergamma": Case(sp.lowergamma, lower_gamma, (SHAPE, either(POSITIVE, sizes(1, 1e5)))),
    "uppergamma": Case(sp.uppergamma, upper_gamma, (either(SHAPE, halves(-25, 5)), POSITIVE)),
    "expint": Case(
        sp.expint,
        lambda n, x: x ** (n - 1) * upper_gamma(1 - n, x),
        (either(signed(SHAPE), whole(0, 25)), POSITIVE),
    ),
    "Ei": Case(sp.Ei, mp.ei, (signed(POSITIVE),), True),
    "besselj": Case(sp.besselj, patiently(mp.besselj), (ORDER, WAVE), True),
    "bessely": Case(sp.bessely, bessel_y, (ORDER, WAVE), True),
    "besseli": Case(
        sp.besseli,
        lambda n, x: mp.besseli(abs(n) if n == int(n) else n, x),
        (ORDER, POSITIVE),
        True,
    ),
    "besselk": Case(sp.besselk, bessel_k, (ORDER, POSITIVE)),
    "elliptic_k": Case(sp.elliptic_k, mp.ellipk, (BELOW_ONE,)),
    "elliptic_e": Case(sp.elliptic_e, mp.ellipe, (BELOW_ONE,)),
    "elliptic_pi": Case(sp.elliptic_pi, elliptic_pi, (BELOW_ONE, BELOW_ONE)),
    "LambertW": Case(
        sp.LambertW,
        mp.lambertw,
        (either(NEAR_BRANCH, POSITIVE, sizes(1, 1e300), negated(sizes(1e-300, 0.3))),),
    ),
    "LambertW, -1": Case(
        lambda x: sp.LambertW(x, -1),
        lambda x: mp.lambertw(x, -1),
        (either(NEAR_BRANCH, negated(sizes(1e-300, 0.3))),),
    ),
    "legendre": Case(sp.legendre, mp.legendre, (DEGREE, COSINE), True),
    "assoc_legendre": Case(
        sp.assoc_legendre, assoc_legendre, (DEGREE, whole(-5, 8), between(-1, 1)), True
    ),
    "chebyshevt": Case(sp.chebyshevt, mp.chebyt, (DEGREE, COSINE), True),
    "chebyshevu": Case(sp.chebyshevu, mp.chebyu, (DEGREE, COSINE), True),
    "gegenbauer": Case(sp.gegenbauer, mp.gegenbauer, (DEGREE, WEIGHT, COSINE), True),
    "jacobi": Case(sp.jacobi, mp.jacobi, (DEGREE, WEIGHT, WEIGHT, COSINE), True),
    "hermite": Case(sp.hermite, mp.hermite, (DEGREE, LINE), True),
    "laguerre": Case(sp.laguerre, lambda n, x: mp.laguerre(n, 0, x), (DEGREE, LINE), True),
    "assoc_laguerre": Case(sp.assoc_laguerre, mp.laguerre, (DEGREE, WEIGHT, LINE), True),
}


def arguments(name, count, seed=0):
    """One row for each call."""
    rng = np.random.default_rng(seed)
    return np.array([[draw(rng) for draw in CASES[name].draws] for _ in range(count)])


@mp.workdps(45)
def references(name, rows):
    """The values, and the size by which to judge each error.

    That is the value's own, but beside a zero that of the nearest lobe: there f f'' < f'^2.
    """
    case, found = CASES[name], []
    for row in rows:
        *orders, x = map(mp.mpf, row)
        value = mp.re(case.reference(*orders, x))
        size = abs(value)
        if case.has_zeros and size:
            step = min(abs(x), 1) * mp.mpf(10) ** -12
            low, high = (mp.re(case.reference(*orders, x + h)) for h in (-step, step))
            slope, bend = (high - low) / (2 * step), (high - 2 * value + low) / step**2
            if value * bend < 0 or abs(value * bend) < slope**2 / 4:
                lobe = min(
                    abs(x),
                    1,
                    abs(slope / bend) if bend else 1,
                    mp.sqrt(size / abs(bend)) if bend else 1,
                )
                size = max(size, abs(slope) * lobe)
        found.append([float(value), float(size)])
    return np.transpose(found)
