/* Bessel functions of real order, after Temme (1975, 1976: J. Comput. Phys. 19, 324 and 21, 343).
 *
 * An order is split into a whole number and a part mu within 1/2 of 0. Y and K, and J at a large x,
 * are found for mu and mu + 1, and recur upwards (10.6.1, 10.29.1). Else J and I are power series.
 * `sign` is +1 for the modified functions I and K, and -1 for J and Y. */
#pragma once
#include "special/common.h"
#include "vector/power.h"

/* Up to here the series near 0 lose a digit at most. */
#define BESSEL_K_NEAR 2.0
#define BESSEL_Y_NEAR 4.0

/* A function at one order and at the next. */
typedef struct { vec at, next; } BesselPair;

INLINE BesselPair pick_pair(mask m, BesselPair yes, BesselPair no)
{
    return (BesselPair){pick(m, yes.at, no.at), pick(m, yes.next, no.next)};
}

OUTLINE BesselPair bessel_raised(double sign, BesselPair f, vec mu, vec steps, vec x)
{
    vec k = splat(1.0);
    for (mask active; any(active = WHERE(k <= steps)); k += 1.0) {
        const vec next = mad(2.0 * (mu + k) / x, f.next, sign * f.at);
        f = pick_pair(active, (BesselPair){f.next, pick(is_finite(f.next), next, f.next)}, f);
    }
    return f;
}

/* I or J for an order >= 0 (10.25.2, 10.2.2). */
OUTLINE vec bessel_series(double sign, mask active, vec order, vec x)
{
    const vec half = 0.5 * x, steps = zero_unless(active, nearest_whole(order));
    const vec mu = zero_unless(active, order - steps);
    vec lead = splat(1.0), k = lead;
    if (any(WHERE(mu != 0.0))) lead = vpow(half, mu) * mad(mu, inverse_gamma_slope(mu), 1.0);
    for (mask rising; any(rising = WHERE(k <= steps)); k += 1.0)
        lead *= pick(rising, half / (mu + k), splat(1.0));
    vec term = splat(1.0), sum = term;
    /* x^2 is never formed: its one rounding would grow with each power. */
    for (k = term; any(active); k += 1.0) {
        term *= half / mad(k, order, k * k) * (sign * half);
        sum += zero_unless(active, term);
        active &= WHERE(vabs(term) > NEGLIGIBLE * vmax(splat(0x1p-4), vabs(sum)));
    }
    return pick(WHERE(x == 0.0), zero_unless(WHERE(order == 0.0), splat(1.0)), lead * sum);
}

/* K or Y near 0: the difference of the series for mu and -mu, with its 0 / 0 cancelled. */
OUTLINE BesselPair bessel_near(double sign, mask active, vec mu, vec x)
{
    x = pick(active, x, splat(1.0));
    const vec half = 0.5 * x, square = sign * half * half, logarithm = -vlog(half);
    vec odd, even, sine, cosine;
    inverse_gamma_parts(mu, &odd, &even);
    even = mad(mu * mu, even, 1.0);
    sincos_within_reach(0.5 * HALF_TURN * mu, &sine, &cosine);
    const vec sine_by_mu = pick(WHERE(mu == 0.0), splat(0.5 * HALF_TURN), sine / mu);
    const vec up = vpow(half, -mu), down = 1.0 / up, z = 2.0 * mu * logarithm;
    const vec sinh_by_mu =
        pick(WHERE(vabs(z) < 1.0), logarithm * down * exp_quotient(z), 0.5 * (up - down) / mu);
    vec f = mad(even, sinh_by_mu, -0.5 * odd * (up + down)) * (0.5 * HALF_TURN) / (sine_by_mu * cosine);
    vec p = 0.5 * up / mad(mu, odd, even), q = 0.5 * down / nmad(mu, odd, even);
    const vec extra = sign > 0.0 ? splat(0.0) : 2.0 * sine * sine_by_mu;
    vec c = splat(1.0), k = c, at = mad(extra, q, f), next = p;
    for (; any(active); k += 1.0) {
        const vec inverse = 1.0 / ((k - mu) * (k + mu));
        f = mad(k, f, p + q) * inverse;
        p *= (k + mu) * inverse, q *= (k - mu) * inverse, c *= square / k;
        const vec g = mad(extra, q, f);
        at += zero_unless(active, c * g);
        next += zero_unless(active, c * nmad(k, g, p));
        active &= WHERE(vabs(c) * mad(k, vabs(f), p + q) > NEGLIGIBLE * 0x1p-4);
    }
    const double factor = sign > 0.0 ? 1.0 : -2.0 / HALF_TURN;
    return (BesselPair){factor * at, factor * next / half};
}

/* Far from 0, K(z) = sqrt(pi / 2z) exp(-z) u_0 / sum(u_n), where u_n is the solution of
 *     ((n - 1/2)^2 - mu^2) u_(n-1) = 2n (z + n) u_n - n (n + 1) u_(n+1)
 * that falls fastest. It is run backwards from u = 1 at n = `start`, at z = x for K, and at z = -ix
 * for the Hankel function J + iY. Gives u_0 / sum and the ratio of K at mu + 1 to K at mu. */
typedef struct { vec re, im; } BesselComplex;

INLINE BesselComplex bessel_product(BesselComplex a, BesselComplex b)
{
    return (BesselComplex){nmad(a.im, b.im, a.re * b.re), mad(a.re, b.im, a.im * b.re)};
}

INLINE BesselComplex bessel_quotient(BesselComplex a, BesselComplex b)
{
    const vec size = 1.0 / (vabs(b.re) + vabs(b.im)), re = b.re * size, im = b.im * size;
    const vec scale = size / mad(re, re, im * im);
    return bessel_product(a, (BesselComplex){re * scale, -im * scale});
}

INLINE void bessel_backwards(int is_real, vec start, vec mu, vec x, BesselComplex *share,
                             BesselComplex *ratio)
{
    const vec zero = splat(0.0), held = vmin(splat(1e20), x);
    double highest = 0.0;
    EACH_LANE(l) if (LANE(start, l) > highest) highest = LANE(start, l);
    BesselComplex u = {zero, zero}, above = u, sum = u;
    for (double n = highest;; n -= 1.0) {
        u.re = pick(WHERE(start == n), splat(1.0), u.re);
        sum.re += u.re, sum.im += u.im;
        /* The last step is left undivided, since for mu = 1/2 its divisor is 0. */
        const vec divisor = (n - 0.5 - mu) * (n - 0.5 + mu);
        const vec twice = n > 1.0 ? 2.0 * n / divisor : splat(2.0), back = -0.5 * (n + 1.0) * twice;
        BesselComplex below = {mad(twice * (held + n), u.re, back * above.re), zero};
        if (!is_real) {
            below.re = mad(twice * n, u.re, mad(twice * held, u.im, back * above.re));
            below.im = mad(twice * n, u.im, nmad(twice * held, u.re, back * above.im));
        }
        if (n <= 1.0) {
            sum = (BesselComplex){mad(divisor, sum.re, below.re), mad(divisor, sum.im, below.im)};
            *share = bessel_quotient(below, sum);
            const BesselComplex next = bessel_quotient(u, below);
            const vec re = nmad(divisor, next.re, mu + 0.5) / x, im = -divisor * next.im / x;
            *ratio = is_real ? (BesselComplex){1.0 + re, zero} : (BesselComplex){1.0 - im, re};
            return;
        }
        above = u, u = below;
    }
}

/* The terms fall as exp(-2 sqrt(2nz)) at first, and as n! / (2z)^n at a large z. */
INLINE vec bessel_start(mask active, double reach, vec x)
{
    return zero_unless(active, vfloor(reach / x + 24.0 / vsqrt(vsqrt(x)) + 3.0));
}

OUTLINE vec bessel_k(mask wanted, vec order, vec x)
{
    const vec steps = zero_unless(wanted, nearest_whole(order)), mu = zero_unless(wanted, order - steps);
    const mask is_near = wanted & WHERE(x > 0.0) & WHERE(x <= BESSEL_K_NEAR);
    const mask is_far = wanted & WHERE(x > BESSEL_K_NEAR);
    BesselPair k = {x, x};
    vec root = splat(1.0); /* half of exp(-x) waits, so that a high order does not start from 0 */
    if (any(is_far)) {
        BesselComplex share, ratio;
        bessel_backwards(1, bessel_start(is_far, 150.0, x), mu, x, &share, &ratio);
        root = pick(is_far, vexp(-0.5 * x), root);
        k.at = root * vsqrt(0.5 * HALF_TURN / x) * share.re, k.next = k.at * ratio.re;
    }
    if (any(is_near)) k = pick_pair(is_near, bessel_near(1.0, is_near, mu, x), k);
    return pick(WHERE(x == 0.0), splat((double)INFINITY), root * bessel_raised(1.0, k, mu, steps, x).at);
}

/* J and Y at mu and mu + 1, by 10.27.8. */
OUTLINE void bessel_far(mask active, vec mu, vec x, BesselPair *j, BesselPair *y)
{
    BesselComplex share, ratio, wave, lag;
    bessel_backwards(0, bessel_start(active, 320.0, x), mu, x, &share, &ratio);
    vsincos(x, &wave.im, &wave.re);
    sincos_within_reach(-0.5 * HALF_TURN * (mu + 0.5), &lag.im, &lag.re);
    const BesselComplex at = bessel_product(bessel_product(wave, lag), share);
    const BesselComplex next = bessel_product(at, ratio);
    const vec size = 0.7978845608028654 / vsqrt(x);
    *j = (BesselPair){size * at.re, size * next.im};
    *y = (BesselPair){size * at.im, -size * next.re};
}

OUTLINE vec bessel_y(mask wanted, vec order, vec x)
{
    const vec steps = zero_unless(wanted, nearest_whole(order)), mu = zero_unless(wanted, order - steps);
    const mask is_near = wanted & WHERE(x > 0.0) & WHERE(x <= BESSEL_Y_NEAR);
    const mask is_far = wanted & WHERE(x > BESSEL_Y_NEAR);
    BesselPair j, y = {x, x};
    if (any(is_far)) bessel_far(is_far, mu, x, &j, &y);
    if (any(is_near)) y = pick_pair(is_near, bessel_near(-1.0, is_near, mu, x), y);
    return pick(WHERE(x == 0.0), splat(-(double)INFINITY), bessel_raised(-1.0, y, mu, steps, x).at);
}

OUTLINE vec bessel_j(mask wanted, vec order, vec x)
{
    const mask is_near = wanted & WHERE(x * x <= mad(4.0, order, BESSEL_Y_NEAR * BESSEL_Y_NEAR));
    const mask is_far = wanted & ~is_near, is_falling = is_far & WHERE(order > x);
    vec result = x;
    if (any(is_far)) {
        const vec steps = zero_unless(is_far, nearest_whole(order)), mu = zero_unless(is_far, order - steps);
        BesselPair j, y;
        bessel_far(is_far, mu, x, &j, &y);
        j = bessel_raised(-1.0, pick_pair(is_falling, y, j), mu, steps, x);
        result = j.at;
        /* Past order x, J is unstable upwards. So Y went up instead, and the ratio of two J's
         * (10.10.1) gives J through the Wronskian (10.5.2). */
        vec ratio = splat(0.0), k = zero_unless(is_falling, vfloor(14.0 + 3.0 * vsqrt(x)));
        for (mask active; any(active = WHERE(k > 0.0)); k -= 1.0)
            ratio = pick(active, x / nmad(x, ratio, 2.0 * (order + k)), ratio);
        const vec falling = (2.0 / HALF_TURN) / x / mad(ratio, j.at, -j.next);
        result = pick(is_falling, zero_unless(is_finite(j.next), falling), result);
    }
    return any(is_near) ? pick(is_near, bessel_series(-1.0, is_near, order, x), result) : result;
}

/* sin and cos of pi times the size of a negative order, exactly 0 where they should be. */
OUTLINE void bessel_reflection(vec order, vec *sine, vec *cosine)
{
    const vec whole = nearest_whole(order), part = whole - order;
    vec unused;
    sincos_within_reach(HALF_TURN * part, sine, &unused);
    sincos_within_reach(HALF_TURN * (0.5 - vabs(part)), cosine, &unused);
    *sine = zero_unless(WHERE(order < 0.0), alternated(whole, *sine));
    *cosine = pick(WHERE(order < 0.0), alternated(whole, *cosine), splat(1.0));
}

/* Only J and I of a whole order are real below 0. */
INLINE mask bessel_domain(int has_parity, vec order, vec x)
{
    const mask is_real = has_parity ? WHERE(x >= 0.0) | is_whole(order) : WHERE(x >= 0.0);
    return is_real & is_finite(x) & WHERE(vabs(order) <= HIGHEST_ORDER);
}

/* of_j J + of_y Y at the order's size, where a weight of 0 hides an infinite value. */
OUTLINE vec bessel_mixture(mask defined, vec of_j, vec of_y, vec order, vec x)
{
    const mask has_j = defined & WHERE(of_j != 0.0), has_y = defined & WHERE(of_y != 0.0);
    vec sum = splat(0.0);
    if (any(has_j)) sum = zero_unless(has_j, of_j * bessel_j(has_j, vabs(order), x));
    if (any(has_y)) sum = pick(has_y, mad(of_y, bessel_y(has_y, vabs(order), x), sum), sum);
    return only_where(defined, sum);
}

OUTLINE vec vbesselj(vec order, vec x)
{
    vec sine = splat(0.0), cosine = splat(1.0);
    if (any(WHERE(order < 0.0))) bessel_reflection(order, &sine, &cosine); /* 10.4.7 */
    const vec j = bessel_mixture(bessel_domain(1, order, x), cosine, -sine, order, vabs(x));
    return pick(WHERE(x < 0.0), alternated(order, j), j);
}

OUTLINE vec vbessely(vec order, vec x)
{
    vec sine = splat(0.0), cosine = splat(1.0);
    if (any(WHERE(order < 0.0))) bessel_reflection(order, &sine, &cosine);
    return bessel_mixture(bessel_domain(0, order, x), sine, cosine, order, x);
}

OUTLINE vec vbesselk(vec order, vec x)
{
    const mask defined = bessel_domain(0, order, x);
    return only_where(defined, bessel_k(defined, vabs(order), x));
}

OUTLINE vec vbesseli(vec order, vec x)
{
    /* By 1,300 it has overflowed at every order. */
    const vec size = vmin(splat(1300.0), vabs(x));
    const mask defined = bessel_domain(1, order, x);
    const mask has_k = defined & WHERE(order < 0.0) & ~is_whole(order);
    vec i = bessel_series(1.0, defined, vabs(order), size);
    if (any(has_k)) { /* 10.27.2 */
        vec sine, cosine;
        bessel_reflection(order, &sine, &cosine);
        i = pick(has_k, mad((2.0 / HALF_TURN) * sine, bessel_k(has_k, -order, size), i), i);
    }
    return only_where(defined, pick(WHERE(x < 0.0), alternated(order, i), i));
}
