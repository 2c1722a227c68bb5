/* Iterate a map, whose `rates` are its next state. */
#pragma once
#include "engine/stepper.h"

INLINE size_t scratch_size(const Engine *e) { return POINT_SIZE(e->k); }
static void prepare(Engine *e, const StepperState *state) { (void)e, (void)state; }

/* Into [0, period). */
INLINE vec wrapped(vec angle, real period)
{
    vec rest = mad(vfloor(angle * (1.0 / period)), -period, angle);
    rest += only(WHERE(rest < 0.0), splat(period));
    return rest - only(WHERE(rest >= period), splat(period));
}

static void advance(Engine *e, const StepperState *states, int count, int first, int last)
{
    static const real periods[] = {PERIODS};
    vec *restrict next = states->scratch;
    for (int step = first; step < last && (IS_SMALL || !is_cancelled(e)); step++) {
        for (const StepperState *state = states; state < states + count; state++) {
            rates(MODEL(e, state->control), state->t, state->point, next);
            UNROLLED for (int i = 0; i < DIM; i++)
                if (periods[i]) next[i] = wrapped(next[i], periods[i]);
            /* A later iteration could hide an overflow, so make it NaN, which lasts. */
            vec poison = splat(0.0);
            for (int i = 0; i < DIM; i++) poison = mad(state->point[i], 0.0, poison);
            for (int i = 0; i < POINT_SIZE(VECTORS(e->k)); i++) state->point[i] = next[i];
            state->point[0] += poison;
        }
    }
}
