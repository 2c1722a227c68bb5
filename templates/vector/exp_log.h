/* exp and log, and the pieces that the other elementary functions share.
 * tests/vector/coefficients.py derives the polynomials. */
#pragma once
#include "vector/lanes.h"

/* Shifts and sums of bit patterns are defined only without a sign. */
#if LANES == 1
typedef uint64_t ubits;
#else
typedef uint64_t ubits __attribute__((vector_size(8 * LANES)));
#endif
INLINE ubits ubits_of(vec a) { return (ubits)bits_of(a); }
INLINE vec from_ubits(ubits u) { return from_bits((mask)u); }
#define SIGN_BIT (UINT64_C(1) << 63)

#ifdef __GNUC__
#define RARELY(condition) __builtin_expect(condition, 0)
#define COLD OUTLINE __attribute__((cold))
#else
#define RARELY(condition) (condition)
#define COLD OUTLINE
#endif

/* Replaces `y` by libm's f(x) in the `rare` lanes only, so that no lane depends on another. */
COLD vec libm_where(mask rare, double (*f)(double), vec x, vec y)
{
    EACH_LANE(l) if (LANE(rare, l)) LANE(y, l) = f(LANE(x, l));
    return y;
}

/* Adding this rounds to an integer k, and leaves k + 1023 in the lowest bits. */
#define EXP_ROUNDER (0x1.8p52 + 1023)
INLINE vec power_of_two(vec rounded) { return from_ubits(ubits_of(rounded) << 52); }

/* The high part is short enough for its product with any exponent to be exact. */
#define LN2_HIGH 0.6931471805592082
#define LN2_LOW 7.371002565167799e-13

/* Returns r, and k + EXP_ROUNDER in `rounded`, where x = k ln 2 + r and |r| <= ln(2) / 2. */
INLINE vec exp_reduce(vec x, vec *rounded)
{
    *rounded = mad(x, 1.4426950408889634, EXP_ROUNDER);
    vec k = *rounded - EXP_ROUNDER;
    return mad(k, -LN2_LOW, mad(k, -LN2_HIGH, x));
}

/* exp(r) - 1 for a reduced r. */
INLINE vec expm1_reduced(vec r)
{
    vec r2 = r * r, r4 = r2 * r2;
    vec p0 = mad(r, 0.16666666666666677, 0.5000000000000006);
    vec p2 = mad(r, 0.008333333333321454, 0.04166666666657366);
    vec p4 = mad(r, 0.00019841269886514747, 0.0013888888932359839);
    vec p6 = mad(r, 2.7557243862206223e-06, 2.4801504473259568e-05);
    vec p8 = mad(r, 2.5109145912290043e-08, 2.76263144555013e-07);
    return mad(r2, mad(r4, mad(r4, p8, mad(r2, p6, p4)), mad(r2, p2, p0)), r);
}

/* exp_clamp keeps NaN, and brings the rest to where exp has only just become 0 or infinite.
 * exp_scale multiplies by 2^k with one rounding, so both versions give the same bits. */
#if LANES == 8 && defined(__AVX512F__) && !defined(__clang__)
INLINE vec exp_clamp(vec x)
{
    x = __builtin_ia32_maxpd512_mask(splat(-750.0), x, x, -1, 4);
    return __builtin_ia32_minpd512_mask(splat(710.0), x, x, -1, 4);
}

INLINE vec exp_scale(vec y, vec rounded)
{
    return __builtin_ia32_scalefpd512_mask(y, rounded - EXP_ROUNDER, y, -1, 4);
}
#else
INLINE vec exp_clamp(vec x) { return vmin(splat(710.0), vmax(splat(-750.0), x)); }

INLINE vec exp_scale(vec y, vec rounded)
{
    /* 2^k may be no double, but each of its halves is. */
    ubits twice_biased = ubits_of(rounded) + 1023, half = twice_biased >> 1;
    return y * from_ubits(half << 52) * from_ubits((twice_biased - half) << 52);
}
#endif

INLINE vec vexp(vec x)
{
    vec rounded, r = exp_reduce(exp_clamp(x), &rounded);
    return exp_scale(1.0 + expm1_reduced(r), rounded);
}

/* Several exponentials in place, step by step together: one alone leaves the processor waiting on
 * its own results, and so needs a polynomial with more operations. */
INLINE void vexp_together(const int count, vec *x)
{
    static const real series[] = {
        2.76263144555013e-07,   2.7557243862206223e-06, 2.4801504473259568e-05,
        0.00019841269886514747, 0.0013888888932359839,  0.008333333333321454,
        0.04166666666657366,    0.16666666666666677,    0.5000000000000006,     1.0, 1.0};
    vec rounded[4], y[4];
    vec largest = splat(0.0);
    UNROLLED for (int i = 0; i < count; i++) largest = vmax(vabs(x[i]), largest);
    /* Otherwise each 2^k is a double, and scaling by it at once gives the same bits. */
    const int is_extreme = any(WHERE(largest > 700.0));
    if (RARELY(is_extreme)) UNROLLED for (int i = 0; i < count; i++) x[i] = exp_clamp(x[i]);
    UNROLLED for (int i = 0; i < count; i++) x[i] = exp_reduce(x[i], &rounded[i]);
    UNROLLED for (int i = 0; i < count; i++) y[i] = splat(2.5109145912290043e-08);
    UNROLLED for (int n = 0; n < 11; n++)
        UNROLLED for (int i = 0; i < count; i++) y[i] = mad(y[i], x[i], series[n]);
    if (RARELY(is_extreme)) UNROLLED for (int i = 0; i < count; i++) x[i] = exp_scale(y[i], rounded[i]);
    else UNROLLED for (int i = 0; i < count; i++) x[i] = y[i] * power_of_two(rounded[i]);
}

INLINE mask is_positive_normal(vec x) { return WHERE(x >= DBL_MIN) & WHERE(x <= DBL_MAX); }

/* Returns m, and sets k, where x = 2^k m and sqrt(1/2) <= m < sqrt(2). */
INLINE vec log_reduce(vec x, vec *k)
{
    const uint64_t root_half = UINT64_C(0x3fe6a09e667f3bcd), one = UINT64_C(1023) << 52;
    ubits shifted = ubits_of(x) + (one - root_half);
    *k = from_ubits((shifted >> 52) | ubits_of(splat(0x1p52))) - (0x1p52 + 1023);
    return from_ubits((shifted & ((UINT64_C(1) << 52) - 1)) + root_half);
}

/* With s = (m - 1) / (m + 1) and z = s^2, log(m) = 2 s + s z log_series(z). */
INLINE vec log_series(vec z)
{
    vec z2 = z * z;
    vec p1 = mad(z, 0.28571428744061894, 0.39999999999405483);
    vec p3 = mad(z, 0.18183571057432849, 0.22222198426151224);
    vec p5 = mad(z, 0.1479736350587642, 0.15313895728652202);
    return mad(z, mad(z2 * z2, p5, mad(z2, p3, p1)), 0.6666666666666736);
}

INLINE vec vlog(vec x)
{
    vec k, m = log_reduce(x, &k);
    vec f = m - 1.0, s = f / (m + 1.0), z = s * s;
    /* 2 s = f - s f, and f is exact: the rounding of s reaches only the smaller term. */
    vec small = mad(s, mad(z, log_series(z), -f), k * LN2_LOW);
    vec y = mad(k, LN2_HIGH, f + small);
    mask rare = ~is_positive_normal(x);
    if (RARELY(any(rare))) y = libm_where(rare, log, x, y);
    return y;
}

/* The logarithm of the rounded sum, corrected by what the rounding lost. */
INLINE vec vlog1p(vec x)
{
    vec sum = 1.0 + x;
    vec lost = pick(is_positive_normal(sum), (x - (sum - 1.0)) / sum, splat(0.0));
    return pick(WHERE(sum == 1.0), x, vlog(sum) + lost);
}
