/* The classical orthogonal polynomials, by their recurrences in the degree (18.9).
 * A negative degree, which only a derivative has, gives 0. */
#pragma once
#include "special/common.h"

/* The degree that a formula gives, or NaN if it is none. */
INLINE vec vdegree(vec n)
{
    return only_where(is_whole(n) & WHERE(n >= 0.0) & WHERE(n <= HIGHEST_ORDER), n);
}

/* A family's step from degree k, in two forms:
 *     p' = (slope x + shift) p - back p_before,
 *     p' = growth p + d',  where  d' = slope (x - end) p + keep d.
 * Near the end of the interval the first would lose a factor of n^2, and Reinsch's second does not.
 * Near 0 only the first keeps the digits of an odd polynomial. */
typedef struct { vec slope, shift, back, growth, keep, divisor; } Recurrence;

INLINE vec recurred(Recurrence (*step)(vec k, vec a, vec b), vec n, vec a, vec b, vec x, double end)
{
    const mask is_central = WHERE(vabs(x) < 0.5 * end);
    vec p = splat(1.0), k = splat(0.0), before = k, d = k;
    for (mask active; any(active = WHERE(k < n)); k += 1.0) {
        const Recurrence r = step(k, a, b);
        d = mad(r.slope * (x - end), p, r.keep * d) / r.divisor;
        const vec central = nmad(r.back, before, mad(r.slope, x, r.shift) * p) / r.divisor;
        before = p, p = pick(active, pick(is_central, central, mad(r.growth, p, d)), p);
    }
    return only_where(is_finite(n + a + b + x), zero_unless(WHERE(n >= 0.0), p));
}

/* The value at x, from that at |x|. */
INLINE vec with_parity(vec n, vec x, vec p) { return pick(WHERE(x < 0.0), alternated(n, p), p); }

static inline Recurrence chebyshevt_step(vec k, vec a, vec b)
{
    const vec one = splat(1.0);
    (void)a, (void)b;
    return (Recurrence){pick(WHERE(k > 0.0), splat(2.0), one), splat(0.0), one, one, one, one};
}

static inline Recurrence gegenbauer_step(vec k, vec a, vec b)
{
    const vec next = k + 1.0;
    (void)b;
    return (Recurrence){2.0 * (k + a), splat(0.0), mad(2.0, a, k - 1.0), mad(2.0, a, k) / next, k, next};
}

static inline Recurrence laguerre_step(vec k, vec a, vec b)
{
    const vec next = k + 1.0;
    (void)b;
    return (Recurrence){splat(-1.0), k + next + a, k + a, (next + a) / next, k, next};
}

static inline Recurrence jacobi_step(vec k, vec a, vec b)
{
    /* At k = 0 the usual coefficients share factors that may be 0. */
    const mask is_first = WHERE(k == 0.0);
    const vec s = 2.0 * k + (a + b), next = k + 1.0, both = 2.0 * (k + b) * (s + 2.0);
    const vec odd = pick(is_first, splat(1.0), s + 1.0), even = pick(is_first, splat(1.0), s);
    const vec sum = pick(is_first, splat(1.0), a + b), last = pick(is_first, sum, next + (a + b));
    return (Recurrence){odd * even * (s + 2.0), odd * sum * (a - b), (k + a) * both,
                        (next + a) / next, k * both, 2.0 * next * last * even};
}

OUTLINE vec vchebyshevt(vec n, vec x)
{
    return with_parity(n, x, recurred(chebyshevt_step, n, n, n, vabs(x), 1.0));
}

OUTLINE vec vgegenbauer(vec n, vec a, vec x)
{
    return with_parity(n, x, recurred(gegenbauer_step, n, a, a, vabs(x), 1.0));
}

OUTLINE vec vassoc_laguerre(vec n, vec a, vec x) { return recurred(laguerre_step, n, a, a, x, 0.0); }

OUTLINE vec vjacobi(vec n, vec a, vec b, vec x)
{
    const mask is_left = WHERE(x < 0.0);
    const vec p = recurred(jacobi_step, n, pick(is_left, b, a), pick(is_left, a, b), vabs(x), 1.0);
    return with_parity(n, x, p);
}

OUTLINE vec vhermite(vec n, vec x)
{
    vec p = splat(1.0), k = splat(0.0), before = k;
    for (mask active; any(active = WHERE(k < n)); k += 1.0) {
        const vec after = 2.0 * nmad(k, before, x * p);
        before = p, p = pick(active, after, p);
    }
    return only_where(is_finite(n) & is_finite(x), zero_unless(WHERE(n >= 0.0), p));
}

/* The constant in assoc_legendre(n, m, x) = c (1 - x^2)^(|m| / 2) gegenbauer(n - |m|, |m| + 1/2, x):
 * 14.7.8, and 14.9.3 for a negative m. */
OUTLINE vec vlegendre_factor(vec n, vec m)
{
    const vec size = vdegree(vabs(m));
    vec factor = only_where(is_finite(size), splat(1.0)), k = splat(1.0);
    for (mask active; any(active = WHERE(k <= vmin(n, size))); k += 1.0) {
        const vec pair = pick(WHERE(m < 0.0), (n + k) * (n - k + 1.0), splat(-1.0));
        factor *= pick(active, (2.0 * k - 1.0) / pair, splat(1.0));
    }
    return factor;
}
