/* The gamma function, its logarithm, and the derivatives of that. */
#pragma once
#include "special/common.h"

/* From here on the asymptotic series are right to rounding. */
#define STIRLING_START 12.0

/* With x = n + d: Gamma(x) / Gamma(1 + d) if n > 0, and else its inverse. Each factor is exact. */
INLINE vec gamma_steps(vec n, vec d)
{
    const vec last = vmax(n - 1.0, splat(0.0));
    vec k = vmin(n, splat(1.0)), product = pick(WHERE(n > 0.0), splat(1.0), d);
    for (mask active; any(active = WHERE(k <= last)); k += 1.0)
        product *= pick(active & WHERE(k != 0.0), d + k, splat(1.0));
    return product;
}

OUTLINE vec vgamma(vec x)
{
    /* By 200 the product has overflowed, as it should. */
    const vec whole = nearest_whole(x), d = zero_unless(WHERE(x != INFINITY), x - whole);
    const vec n = vmin(splat(200.0), vmax(splat(-200.0), whole));
    const vec steps = gamma_steps(n, d), inverse = mad(d, inverse_gamma_slope(d), 1.0);
    const mask is_pole = WHERE(n <= 0.0) & WHERE(d == 0.0);
    return only_where(~is_pole, pick(WHERE(n > 0.0), steps, 1.0 / steps) / inverse);
}

/* Below 0 SymPy's loggamma is complex. */
OUTLINE vec vloggamma(vec x)
{
    const mask is_far = WHERE(x >= STIRLING_START);
    const vec near = pick(is_far | WHERE(x < 0.0), splat(1.0), x);
    const vec n = nearest_whole(near), d = near - n, steps = gamma_steps(n, d);
    const vec logarithm = vlog(pick(is_far, x, steps));
    vec y = pick(WHERE(n > 0.0), logarithm, -logarithm) - vlog1p(d * inverse_gamma_slope(d));
    if (any(is_far)) { /* 5.11.1 */
        const vec r = 1.0 / x, z = r * r;
        vec series = mad(z, mad(z, 1.0 / 156, -691.0 / 360360), 1.0 / 1188);
        series = mad(z, mad(z, mad(z, mad(z, series, -1.0 / 1680), 1.0 / 1260), -1.0 / 360), 1.0 / 12);
        y = pick(is_far, mad(x - 0.5, logarithm - 1.0, mad(r, series, 0.4189385332046727)), y);
    }
    return only_where(WHERE(x >= 0.0), y);
}

/* n! / x^n, in factors that overflow only if it does. */
INLINE vec factorial_over_power(vec n, vec x)
{
    vec product = splat(1.0), k = product;
    for (mask active; any(active = WHERE(k <= n)); k += 1.0)
        product *= pick(active, k / x, splat(1.0));
    return product;
}

/* (-1)^(n + 1) polygamma(n, x) for x >= -1/2: by 5.15.5 up to where 5.15.9 holds. */
OUTLINE vec polygamma_size(vec n, vec x)
{
    static const double bernoulli[] = {
        1.0 / 6, -1.0 / 30, 1.0 / 42, -1.0 / 30, 5.0 / 66, -691.0 / 2730, 7.0 / 6, -3617.0 / 510,
    };
    vec sum = splat(0.0), shift = sum;
    for (mask active; any(active = WHERE(x + shift < STIRLING_START + 1.5 * n));) {
        sum += zero_unless(active, factorial_over_power(n, x + shift) / (x + shift));
        shift += zero_unless(active, splat(1.0));
    }
    x += shift;
    const vec r = 1.0 / x, lead = factorial_over_power(n - 1.0, x) * r;
    vec factor = 0.5 * (n + 1.0) * r * r, series = 0.5 * r;
    for (int k = 1; k <= 8; k++) {
        series = mad(factor, bernoulli[k - 1], series);
        factor *= (n + 2.0 * k) * (n + (2.0 * k + 1.0)) * r * r / ((2.0 * k + 1.0) * (2.0 * k + 2.0));
    }
    return sum + pick(WHERE(n == 0.0), series - vlog(x), lead * mad(n, series, 1.0));
}

OUTLINE vec vpolygamma(vec n, vec x)
{
    const vec d = x - nearest_whole(x);
    const mask is_pole = WHERE(x <= 0.0) & ~WHERE(vabs(d) > 0.0), is_left = WHERE(x < -0.5);
    const mask defined = is_whole(n) & WHERE(n >= 0.0) & WHERE(n <= 100.0) & ~is_pole;
    n = zero_unless(defined, n);
    vec size = polygamma_size(n, pick(is_left, d, x));
    if (any(is_left)) { /* what 5.15.6 sets equal to a cotangent has the period 1 */
        const vec mirrored = polygamma_size(n, 1.0 + vabs(x)) - polygamma_size(n, 1.0 - d);
        size = pick(is_left, size + alternated(n, mirrored), size);
    }
    return only_where(defined, -alternated(n, size));
}
