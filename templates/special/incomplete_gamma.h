/* The incomplete gamma functions and the exponential integrals.
 *
 * `complete` is Gamma(a), and `density` is x^(a - 1) exp(-x). The caller passes them, as the one is
 * constant along an orbit and the other is also the derivative. */
#pragma once
#include "special/common.h"
#include "vector/power.h"

/* Blocks of four terms. No finite result needs as many. */
#define MOST_GAMMA_BLOCKS 200

/* x^b exp(-x), with the exponent in two doubles. */
INLINE vec vgamma_density(vec b, vec x)
{
    vec low, high = log_in_two_parts(x, &low);
    const vec product = b * high, exponent = product - x, back = exponent - product;
    const vec lost = (product - (exponent - back)) - (x + back);
    const vec rest = mad(b, low, product_excess(b, high, product)) + lost;
    vec rounded, r = exp_reduce(exp_clamp(exponent), &rounded);
    r += zero_unless(WHERE(vabs(exponent) < 750.0), rest);
    vec density = exp_scale(1.0 + expm1_reduced(r), rounded);
    const mask rare = ~is_positive_normal(x);
    if (RARELY(any(rare))) {
        density = libm_pow_where(rare, vabs(x), b, density);
        density = only_where(WHERE(x >= 0.0), zero_unless(WHERE(x <= DBL_MAX), density));
    }
    return density;
}

/* The same, from its value `above` for b + 1. */
INLINE vec vgamma_density_below(vec b, vec x, vec above)
{
    const mask rare = WHERE(x == 0.0);
    return RARELY(any(rare)) ? libm_pow_where(rare, vabs(x), b, above / x) : above / x;
}

/* lowergamma(a, x) / (x^a exp(-x)) for a > 0, by 8.7.1. */
INLINE vec lower_series(mask active, vec a, vec x)
{
    const vec x4 = (x * x) * (x * x);
    vec term = splat(1.0), sum = term, n = splat(0.0);
    for (int block = 0; block < MOST_GAMMA_BLOCKS && any(active); block++, n += 4.0) {
        const vec p4 = a + (n + 4.0), p3 = p4 * (a + (n + 3.0)), p2 = p3 * (a + (n + 2.0));
        const vec inverse = 1.0 / (p2 * (a + (n + 1.0)));
        const vec four = x * mad(x, mad(x, x + p4, p3), p2) * inverse;
        sum = mad(term, zero_unless(active, four), sum);
        term *= x4 * inverse;
        active &= WHERE(term > NEGLIGIBLE * sum);
    }
    return sum / a;
}

/* uppergamma(a, x) / (x^a exp(-x)) by Legendre's continued fraction, the even part of 8.9.2.
 * It is scaled so that it starts as 1 / (1 + ...), and ends once it moves by under `tolerance`. */
INLINE vec upper_fraction(mask active, vec a, vec x, vec tolerance)
{
    const vec scale = 1.0 / (x + (1.0 - a)), scale2 = scale * scale;
    vec top = splat(1.0), top_before = splat(0.0), bottom_before = top;
    vec determinant = top, value = top, n = top_before;
    for (int block = 0; block < MOST_GAMMA_BLOCKS && any(active); block++) {
        vec bottom = splat(1.0);
        for (int pair = 0; pair < 2; pair++) {
            const vec n1 = n + 1.0, n2 = n + 2.0;
            const vec c1 = n1 * (a - n1) * scale2, b1 = mad(n1, scale + scale, 1.0);
            const vec c2 = n2 * (a - n2) * scale2, b2 = mad(n2, scale + scale, 1.0);
            top_before = mad(b1, top, c1 * top_before);
            bottom_before = mad(b1, bottom, c1 * bottom_before);
            top = mad(b2, top_before, c2 * top);
            bottom = mad(b2, bottom_before, c2 * bottom);
            determinant *= c1 * c2;
            n = n2;
        }
        const vec inverse = 1.0 / bottom;
        top *= inverse, top_before *= inverse, bottom_before *= inverse;
        determinant *= inverse * inverse;
        value = pick(active, top, value);
        active &= WHERE(vabs(determinant) > tolerance * bottom_before);
    }
    return value * scale;
}

/* uppergamma(a, x) / (x^a exp(-x)) for a <= 1/2 and a small x > 0. In 8.7.3 the pole of Gamma(a)
 * is cancelled by hand, for the part d of a that is nearest 0. Then 8.8.2 steps down to a. */
OUTLINE vec upper_near_zero(mask wanted, vec a, vec x)
{
    a = zero_unless(wanted, a), x = pick(wanted, x, splat(1.0));
    const vec whole = nearest_whole(a), d = a - whole, slope = inverse_gamma_slope(d);
    vec sum = splat(0.0), term = splat(1.0), low, high = log_in_two_parts(x, &low);
    for (int k = 1; k <= 20; k++) {
        term *= x * (-1.0 / k);
        sum += term / (d + (double)k);
    }
    const vec shrunk = vpow(x, -d), z = -d * high;
    const vec quotient = pick(WHERE(vabs(z) < 1.0), -high * exp_quotient(z), (shrunk - 1.0) / d);
    vec scaled = vexp(x) * (quotient - shrunk * slope / mad(d, slope, 1.0) - sum);
    vec k = splat(-1.0);
    for (mask active; any(active = WHERE(k >= whole)); k -= 1.0)
        scaled = pick(active, mad(x, scaled, -1.0) / (d + k), scaled);
    return scaled;
}

/* Where uppergamma is best found as Gamma(a) less the series of lowergamma. */
INLINE mask is_complement(vec a, vec x) { return WHERE(a > 0.5) & WHERE(x < vmax(splat(1.25), a)); }

/* uppergamma(a, x) / (x^a exp(-x)), but minus that of lowergamma where is_complement. */
OUTLINE vec upper_scaled(mask wanted, vec a, vec x)
{
    wanted &= WHERE(x > 0.0);
    const mask by_series = wanted & is_complement(a, x);
    const mask is_near = wanted & ~by_series & WHERE(x < 1.25) & WHERE(a > -20.0);
    vec scaled = upper_fraction(wanted & ~by_series & ~is_near, a, x, splat(NEGLIGIBLE));
    if (any(by_series)) scaled = pick(by_series, -lower_series(by_series, a, x), scaled);
    if (any(is_near)) scaled = pick(is_near, upper_near_zero(is_near, a, x), scaled);
    return scaled;
}

INLINE vec vuppergamma(vec a, vec x, vec complete, vec density)
{
    const vec part = density * (vmin(splat(DBL_MAX), x) * upper_scaled(WHERE(density > 0.0), a, x));
    const vec y = zero_unless(WHERE(density != 0.0), part) + zero_unless(is_complement(a, x), complete);
    return pick(WHERE(x == 0.0), pick(WHERE(a > 0.0), complete, splat((double)INFINITY)), y);
}

OUTLINE vec lower_in_full(mask wanted, vec a, vec x, vec complete, vec density)
{
    const vec weight = zero_unless(WHERE(x != 0.0), density * x);
    const mask is_positive = WHERE(a > 0.0), is_low = WHERE(x < vmax(splat(5.0), a + 1.0));
    const mask by_series = wanted & is_positive & is_low, by_fraction = wanted & is_positive & ~is_low;
    vec y = complete;
    if (any(by_fraction)) {
        const vec tolerance = NEGLIGIBLE * complete * (x + (1.0 - a)) / weight;
        y = nmad(weight, upper_fraction(by_fraction, a, x, tolerance), complete);
    }
    if (any(by_series)) y = pick(by_series, weight * lower_series(by_series, a, x), y);
    if (RARELY(any(wanted & ~is_positive)))
        y = pick(is_positive, y, complete - vuppergamma(a, x, complete, density));
    return pick(wanted, only_where(WHERE(x >= 0.0), y), complete);
}

INLINE vec vlowergamma(vec a, vec x, vec complete, vec density)
{
    /* In the far tail what is missing from Gamma(a) is under 2 density. */
    const mask is_full = WHERE(x > vabs(a + a) + 1.0) & WHERE(density < NEGLIGIBLE * vabs(complete));
    return any(~is_full) ? lower_in_full(~is_full, a, x, complete, density) : complete;
}

/* x^(n - 1) uppergamma(1 - n, x) (8.19.1), where `complete` is Gamma(1 - n). */
OUTLINE vec vexpint(vec n, vec x, vec complete)
{
    const vec a = 1.0 - n;
    vec y = vexp(-x) * upper_scaled(EVERYWHERE, a, x);
    const mask complement = is_complement(a, x) & WHERE(x > 0.0);
    if (any(complement)) y = pick(complement, mad(complete, vpow(x, n) / x, y), y);
    y = pick(WHERE(x == 0.0), pick(WHERE(a < 0.0), -1.0 / a, splat((double)INFINITY)), y);
    return only_where(WHERE(x >= 0.0), y);
}

OUTLINE vec vEi(vec x)
{
    const mask is_left = WHERE(x < 0.0), is_far = WHERE(x > 45.0);
    vec y = splat(0.0);
    if (any(is_left)) y = -vexp(x) * upper_scaled(is_left, y, -x);

    /* 6.6.1, or else 6.12.2. */
    vec term = splat(1.0), sum = zero_unless(is_far, term), k = term;
    for (mask active = WHERE(x > 0.0); any(active); k += 1.0) {
        term *= pick(is_far, k, x) / pick(is_far, x, k);
        const vec addend = pick(is_far, term, term / k);
        sum += zero_unless(active, addend);
        active &= WHERE(addend > NEGLIGIBLE * sum) & ~(is_far & WHERE(k > 44.0));
    }
    const vec held = vmin(splat(800.0), x), root = vexp(0.5 * held);
    const vec near = sum + (0.5772156649015329 + vlog(vabs(x)));
    return pick(is_left, y, pick(is_far, root * (sum / held) * root, near));
}
