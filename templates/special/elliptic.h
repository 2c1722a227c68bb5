/* The complete elliptic integrals and all their derivatives, in the parameter m = k^2. */
#pragma once
#include "special/common.h"

/* K by the arithmetic-geometric mean (19.8.5), and in `rest` the sum of 19.8.6 from its second term
 * on, over m. Then E = K (1 - m / 2 - m rest), and no derivative has to divide by m. */
INLINE vec elliptic_mean(vec m, vec *rest)
{
    const vec root = vsqrt(1.0 - m);
    vec a = 0.5 + 0.5 * root, b = vsqrt(root), c = 0.25 * m / a, term = 0.25 * c / a;
    *rest = term;
    for (mask active = WHERE(m < 1.0); any(active &= WHERE(vabs(c) > 0x1p-27 * a));) {
        const vec mean = 0.5 * (a + b), shrink = 0.25 * c / mean;
        b = vsqrt(a * b), a = pick(active, mean, a), c *= shrink;
        term *= 2.0 * shrink * shrink;
        *rest += zero_unless(active, term);
    }
    return 0.5 * HALF_TURN / a;
}

/* Derivative j of the hypergeometric series of K (top = 1/2) or E (top = -1/2): 19.5.1, 19.5.2. */
OUTLINE vec elliptic_series(double top, mask active, int j, vec m)
{
    double lead = 0.5 * HALF_TURN;
    for (int k = 0; k < j; k++) lead *= (k + top) * (k + 0.5) / (k + 1.0);
    vec term = splat(1.0), sum = term;
    for (int k = j; any(active); k++) {
        term *= m * ((k + top) * (k + 0.5) / ((k + 1.0) * (k + 1.0 - j)));
        sum += zero_unless(active, term);
        active &= WHERE(vabs(term) > NEGLIGIBLE * sum);
    }
    return lead * sum;
}

/* From the first two derivatives, by the hypergeometric equation. That divides by m. */
OUTLINE vec elliptic_raised(double top, int j, vec m, vec below, vec at)
{
    const mask is_near = WHERE(vabs(m) < 0.3);
    for (int k = 0; k + 2 <= j; k++) {
        const vec slope = nmad(2.0 * k + top + 1.5, m, k + 1.0);
        const vec above = nmad(slope, at, (k + top) * (k + 0.5) * below) / m / (1.0 - m);
        below = at, at = above;
    }
    return any(is_near) ? pick(is_near, elliptic_series(top, is_near, j, m), at) : at;
}

/* The count of derivatives is the same in all lanes. */
OUTLINE vec velliptic_k_derivative(vec count, vec m)
{
    const int j = (int)LANE(count, 0);
    vec rest, k = elliptic_mean(m, &rest);
    if (j > 0) {
        const vec slope = k * (0.25 - 0.5 * rest) / (1.0 - m);
        k = j > 1 ? elliptic_raised(0.5, j, m, k, slope) : slope;
    }
    return pick(WHERE(m == 1.0), splat((double)INFINITY), k);
}

OUTLINE vec velliptic_e_derivative(vec count, vec m)
{
    const int j = (int)LANE(count, 0);
    vec rest, k = elliptic_mean(m, &rest), e = k * nmad(m, 0.5 + rest, 1.0);
    if (j > 0) {
        const vec slope = k * (-0.25 - 0.5 * rest);
        e = j > 1 ? elliptic_raised(-0.5, j, m, e, slope) : slope;
    }
    return pick(WHERE(m == 1.0), splat(j ? -(double)INFINITY : 1.0), e);
}

/* Pi(n, m), differentiated i times by n and j times by m. With t the cotangent of the angle, it is
 *     i! (1/2)_j  times the integral over t > 0 of  sqrt(1 + t^2) / (t^2 + 1 - n)^(i + 1) / (t^2 + 1 - m)^(j + 1/2).
 * Nothing cancels there, as it does in the closed forms at n = 0, m = 0 and n = m. In log(t) the
 * trapezoid rule converges geometrically, and both tails are geometric series. */
OUTLINE vec velliptic_pi_derivative(vec by_n, vec by_m, vec n, vec m)
{
    const int i = (int)LANE(by_n, 0), j = (int)LANE(by_m, 0);
    const double ratio = 1.1875, step = 0.17185025692665923; /* its logarithm */
    const double tail = 0x1p-37; /* the ends' errors go as this to the power 3/2 */
    const vec a = 1.0 - n, b = 1.0 - m;
    const mask defined = WHERE(a > 0.0) & WHERE(b > 0.0) & WHERE(vmax(a, b) < 1e290);
    const vec last = vmax(vmax(a, b), splat(1.0)) / tail;
    vec t = vsqrt(vmin(vmin(a, b), splat(1.0)) * tail), sum = splat(0.0);
    double weight = ratio / (ratio - 1.0), factor = step;
    for (mask active = defined; any(active); t *= ratio, weight = 1.0) {
        const vec t2 = t * t, over_a = 1.0 / (t2 + a), over_b = 1.0 / (t2 + b);
        vec f = t * over_a * vsqrt((t2 + 1.0) * over_b);
        for (int k = 0; k < i; k++) f *= over_a;
        for (int k = 0; k < j; k++) f *= over_b;
        const mask goes_on = WHERE(t2 < last);
        sum += zero_unless(active, f * pick(goes_on, splat(weight), splat(ratio / (ratio - 1.0))));
        active &= goes_on;
    }
    for (int k = 0; k < i; k++) factor *= k + 1.0;
    for (int k = 0; k < j; k++) factor *= k + 0.5;
    const mask is_pole = WHERE(a >= 0.0) & WHERE(b >= 0.0) & WHERE(vmin(a, b) == 0.0);
    return pick(is_pole, splat((double)INFINITY), only_where(defined, factor * sum));
}
