/* What the special functions share.
 *
 * Their loops run until every lane is done. A lane keeps the result that it had at its own last
 * round, so its bits do not depend on its neighbours. tests/vector/coefficients.py derives the
 * polynomials, and the numbers of equations are those of the DLMF (https://dlmf.nist.gov). */
#pragma once
#include "vector/exp_log.h"
#include "vector/lanes.h"
#include "vector/trig.h"

#define HALF_TURN 3.141592653589793
/* A series ends at a term this much smaller than its sum. */
#define NEGLIGIBLE 0x1p-56
/* Recurrences take a step for each unit of an order. Beyond this the result is NaN. */
#define HIGHEST_ORDER 1010.0

INLINE vec nearest_whole(vec a)
{
    return pick(WHERE(vabs(a) < 0x1p51), (a + 0x1.8p52) - 0x1.8p52, vfloor(a));
}

INLINE mask is_whole(vec a) { return WHERE(vfloor(a) == a); }
INLINE vec only_where(mask defined, vec a) { return pick(defined, a, splat((double)NAN)); }
INLINE vec zero_unless(mask keep, vec a) { return from_bits(bits_of(a) & keep); }

/* (-1)^n a, for a whole n. */
INLINE vec alternated(vec n, vec a) { return pick(is_whole(0.5 * n), a, -a); }

/* (exp(z) - 1) / z, which is 1 at 0. */
INLINE vec exp_quotient(vec z)
{
    const vec less_one = pick(WHERE(vabs(z) < 0.34), expm1_reduced(z), vexp(z) - 1.0);
    return pick(WHERE(z == 0.0), splat(1.0), less_one / z);
}

/* 1 / Gamma(1 + d) = 1 + d odd + d^2 even, for |d| <= 1/2. */
INLINE void inverse_gamma_parts(vec d, vec *odd, vec *even)
{
    const vec z = d * d, z2 = z * z, z4 = z2 * z2;
    const vec o0 = mad(z, -0.042002635034096174, 0.5772156649015329);
    const vec o2 = mad(z, 0.0072189432453681176, -0.042197734555492354);
    const vec o4 = mad(z, -2.013498350510716e-05, -0.00021524165698343006);
    const vec o6 = mad(z, 4.860416966365708e-09, 1.1335787512188442e-06);
    *odd = mad(z4, mad(z2, o6, o4), mad(z2, o2, o0));
    const vec e0 = mad(z, 0.16653861138229367, -0.6558780715202539);
    const vec e2 = mad(z, -0.001165167590578783, -0.009621971527953308);
    const vec e4 = mad(z, -1.250433550081338e-06, 0.00012805027072697168);
    const vec e6 = mad(z, 5.233385708757611e-09, -2.0580291549617408e-07);
    *even = mad(z4, mad(z2, e6, e4), mad(z2, e2, e0));
}

/* (1 / Gamma(1 + d) - 1) / d, for |d| <= 1/2. */
INLINE vec inverse_gamma_slope(vec d)
{
    vec odd, even;
    inverse_gamma_parts(d, &odd, &even);
    return mad(d, even, odd);
}
