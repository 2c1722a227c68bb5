/* An explicit Runge-Kutta pair, from the weighted sums of the integrator's table. */
#pragma once
#include "engine/stepper.h"
#include "generated/table.h"

#define RATE(stage) stages[(stage) * size + i]

INLINE size_t scratch_size(const Engine *e)
{
    return (TABLE_ESTIMATES + TABLE_STAGES) * POINT_SIZE(e->k);
}

OUTLINE void stage_point(const StepperState *state, int stage, int vectors)
{
    const int size = POINT_SIZE(VECTORS(vectors));
    const vec *restrict from = state->from, *restrict stages =
                                                state->scratch + TABLE_ESTIMATES * size;
    const vec h = state->h;
    vec *restrict to = state->point;
#define STAGE_CASE(row, sum)                                                                       \
    case row + 1:                                                                                  \
        for (int i = 0; i < size; i++) to[i] = mad(h, sum, from[i]);                               \
        break;
    switch (stage) { TABLE_ROWS(STAGE_CASE, RATE) }
}

/* The blocks take turns at each stage, so that each fills the other's latencies. */
OUTLINE void attempt(Engine *e, const StepperState *states, int count)
{
    static const real nodes[] = {0.0, TABLE_NODES};
    const int size = POINT_SIZE(VECTORS(e->k));
    for (int stage = 0; stage < TABLE_STAGES; stage++) {
        for (const StepperState *each = states; each < states + count; each++) {
            if (stage) stage_point(each, stage, e->k);
            rates(MODEL(e, each->control), mad(nodes[stage], each->h, each->t),
                  stage ? each->point : each->from,
                  each->scratch + (TABLE_ESTIMATES + stage) * size);
        }
    }
    for (const StepperState *each = states; each < states + count; each++) {
        const vec *restrict from = each->from, *restrict stages =
                                                   each->scratch + TABLE_ESTIMATES * size;
        vec *restrict to = each->point, *restrict errors = each->scratch;
        const vec h = each->h;
#define STORE_ESTIMATE(n, sum) errors[n * size + i] = sum;
        for (int i = 0; i < size; i++) {
            to[i] = mad(h, TABLE_WEIGHTS(RATE), from[i]);
            TABLE_ERRORS(STORE_ESTIMATE, RATE)
        }
    }
}
