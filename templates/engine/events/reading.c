/* Tell whether a function of the orbit can be zero within a step, from its readings at the ends.
 *
 * They fix a quintic, which lies within the range of its Bernstein coefficients. How far it is
 * from the cubic through the same ends stands for its own error. */
#pragma once
#include "engine/core/block.h"

typedef struct {
    vec value, slope, bend, noise; /* with two derivatives by t, and its rounding error */
} Reading;

typedef struct {
    vec b[6];
    mask keeps_sign;   /* but perhaps at an end */
    mask is_monotonic; /* or too flat, or too ill defined, to learn more by looking closer */
    mask is_flat;
} Shape;

INLINE vec sign_of(vec a)
{
    return only(WHERE(a > 0.0), splat(1.0)) - only(WHERE(a < 0.0), splat(1.0));
}
INLINE mask is_defined(const Reading *r) { return is_finite(r->value + r->slope + r->bend); }

/* h is the signed time from one reading to the other. */
OUTLINE void find_shape(Shape *shape, const Reading *from, const Reading *to, vec h)
{
    vec *b = shape->b;
    const vec rise0 = h * from->slope, rise1 = h * to->slope, twentieth = 0.05 * h * h;
    b[0] = from->value;
    b[1] = mad(0.2, rise0, b[0]);
    b[2] = mad(twentieth, from->bend, mad(0.4, rise0, b[0]));
    b[5] = to->value;
    b[4] = mad(-0.2, rise1, b[5]);
    b[3] = mad(twentieth, to->bend, mad(-0.4, rise1, b[5]));
    const vec cubic2 = 0.7 * b[0] + 0.2 * rise0 + 0.3 * b[5] - 0.1 * rise1;
    const vec cubic3 = 0.3 * b[0] + 0.1 * rise0 + 0.7 * b[5] - 0.2 * rise1;
    const vec doubt = 4.0 * (vabs(b[2] - cubic2) + vabs(b[3] - cubic3));

    const vec side = sign_of(b[2]), trend = sign_of(b[5] - b[0]);
    vec spread = splat(0.0);
    /* An arch between two near zeros looks the same as three, five or more arches. */
    shape->keeps_sign = WHERE(vabs(b[2] + b[3]) <= 2.0 * vabs(b[0] + b[5]));
    shape->is_monotonic = EVERYWHERE;
    for (int i = 0; i < 6; i++) {
        shape->keeps_sign &=
            i == 2 || i == 3 ? WHERE(side * b[i] > doubt) : WHERE(side * b[i] >= 0.0);
        if (!i) continue;
        const vec gain = trend * (b[i] - b[i - 1]);
        shape->is_monotonic &= i == 1 || i == 5 ? WHERE(gain >= 0.0) : WHERE(gain > doubt);
        spread += vabs(b[i] - b[i - 1]);
    }
    shape->is_flat = WHERE(spread <= NOISE_MARGIN * (from->noise + to->noise));
    shape->is_monotonic |= shape->is_flat | ~(is_defined(from) | is_defined(to));
}
