/* How large an error each variable may have, in whatever units it comes.
 *
 * A variable is measured against its own recent size. That is capped by how far it moves in a few
 * steps, so that an offset or a winding angle does not loosen it. A variable that is next to
 * nothing beside its kind has a floor, unless guards/dips.c lowers it, and rounding noise, which
 * no step can lower, is excused. */
#pragma once
#include "engine/core/block.h"

#define KIND_SIZE (IS_HAMILTONIAN ? DIM / 2 : DIM) /* coordinates and momenta are two kinds */

/* Leaves the rounding errors of the rates, and what these do to the rates in unit time. */
OUTLINE void measure_noise(Engine *e, const LaneControl *control, vec elapsed, const vec *point,
                           vec *noise)
{
    vec *uncertain = noise + 2 * DIM;
    for (int i = 0; i < DIM; i++) uncertain[i] = EPSILON * vabs(point[i]);
    for (int order = 0; order < 2; order++, uncertain = noise, noise += DIM) {
        const vec each_operation = splat(order ? 0.0 : EPSILON);
        rate_noise(MODEL(e, control), each_operation, uncertain, time_at(e, elapsed), point, noise);
        for (int i = 0; i < DIM; i++) noise[i] = only(is_finite(noise[i]), noise[i]);
    }
}

INLINE vec noise_in_step(const vec *noise, int i, vec length)
{
    return length * mad(length, noise[DIM + i], noise[i]);
}

/* The scales after a step. Older sizes fade by the factor `memory`, or with a variable that dies
 * away faster. */
INLINE void rescale(vec *restrict scale, const Accumulators *old, const vec *from, const vec *to,
                    real memory)
{
    for (int first = 0; first < DIM; first += KIND_SIZE) {
        vec largest = splat(TINY / SCALE_FLOOR);
        for (int i = first; i < first + KIND_SIZE; i++) {
            const vec size = vmax(vabs(from[i]), vabs(to[i]));
            const vec kept = vmin(memory * old->scale[i], MOST_KEPT * size);
            scale[i] = vmax(vmin(size, STEPS_IN_A_SCALE * vabs(to[i] - from[i])), kept);
            largest = vmax(scale[i], largest);
        }
        for (int i = first; i < first + KIND_SIZE; i++)
            scale[i] = vmax(scale[i], vmin(SCALE_FLOOR * largest, old->floor[i]));
    }
}

/* Raises worst[n] to the largest squared length, relative to its vector, of the n-th errors. */
INLINE void weigh_vectors(const Engine *e, const LaneControl *control, const vec *point,
                          const vec *errors, int count, vec *worst)
{
    const int k = VECTORS(e->k);
    for (int j = 0; j < k; j += TILE) {
        vec weight[TILE], square[TILE];
        EACH_SLOT weight[slot] = splat(TINY);
        for (int i = 0; i < DIM; i++) EACH_SLOT {
            const vec part = in_norm(control, i, W(point, i));
            weight[slot] = mad(part, part, weight[slot]);
        }
        EACH_SLOT weight[slot] = 1.0 / weight[slot];
        for (int n = 0; n < count; n++) {
            const vec *error = errors + n * POINT_SIZE(k);
            EACH_SLOT square[slot] = splat(0.0);
            for (int i = 0; i < DIM; i++) EACH_SLOT {
                const vec part = in_norm(control, i, W(error, i));
                square[slot] = mad(part, part, square[slot]);
            }
            for (int slot = 0; slot < TILE; slot++) {
                const vec relative = square[slot] * weight[slot];
                worst[n] = pick(is_finite(relative), vmax(relative, worst[n]), splat(REAL_MAX));
            }
        }
    }
}
