/* x to the power y, as exp(y log x) with the logarithm in two doubles. */
#pragma once
#include "vector/exp_log.h"

/* The logarithm's error, about 2^-60, is multiplied by y: larger exponents go to libm. */
#define POWER_REACH 32.0

/* Returns a b - c with no rounding of the product, for c close to a b. */
INLINE vec product_excess(vec a, vec b, vec c)
{
#if HAS_FMA
    return mad(a, b, -c);
#else
    /* Dekker (1971): products of 26-bit halves are exact. */
    vec wide_a = a * (0x1p27 + 1), a_high = wide_a - (wide_a - a), a_low = a - a_high;
    vec wide_b = b * (0x1p27 + 1), b_high = wide_b - (wide_b - b), b_low = b - b_high;
    return a_high * b_high - c + a_high * b_low + a_low * b_high + a_low * b_low;
#endif
}

/* Returns log(x) for a positive normal x, and in `low` what rounding took from it. */
INLINE vec log_in_two_parts(vec x, vec *low)
{
    vec k, m = log_reduce(x, &k);
    vec f = m - 1.0, s = f / (m + 1.0), z = s * s, twice = s + s;
    /* s (2 + f) misses f by `excess`, which shifts the logarithm by excess / (1 + s). */
    vec excess = product_excess(s, f, f - twice);
    vec whole = k * LN2_HIGH, head = whole + twice;
    vec lost = mad(excess, s - 1.0 - z, mad(k, LN2_LOW, whole - head + twice));
    vec tail = mad(s * z, log_series(z), lost), high = head + tail;
    *low = head - high + tail;
    return high;
}

COLD vec libm_pow_where(mask rare, vec x, vec y, vec power)
{
    EACH_LANE(l) if (LANE(rare, l)) LANE(power, l) = pow(LANE(x, l), LANE(y, l));
    return power;
}

INLINE vec vpow(vec x, vec y)
{
    vec low, high = log_in_two_parts(x, &low);
    vec exponent = y * high, rest = mad(y, low, product_excess(y, high, exponent));
    vec rounded, r = exp_reduce(exp_clamp(exponent), &rounded) + rest;
    vec power = exp_scale(1.0 + expm1_reduced(r), rounded);

    /* Contact forces, Max(0, q)^y, spend half their time at +0: keep that away from libm. */
    mask zero = WHERE(bits_of(x) == 0) & WHERE(y > 0.0);
    mask rare = ~(zero | (is_positive_normal(x) & WHERE(vabs(y) <= POWER_REACH)));
    power = from_bits(bits_of(power) & ~zero);
    if (RARELY(any(rare))) power = libm_pow_where(rare, x, y, power);
    return power;
}
