/* An explicit Runge-Kutta pair. `scratch` holds the error estimates, a sum, and the stages. */
#pragma once
#include "engine/stepper.h"
#include "steppers/stage_sums.h"

INLINE size_t scratch_size(const Engine *e)
{
    return (TABLE_ESTIMATES + 1 + TABLE_STAGES) * (size_t)STAGE_STRIDE(e->k);
}

/* Leaves `from` plus h times the weighted stages in `point`. */
OUTLINE void combine_stages(const StepperState *state, const real *weights, int count, int vectors)
{
    const int k = VECTORS(vectors), stride = STAGE_STRIDE(k);
    vec *restrict sum = state->scratch + TABLE_ESTIMATES * stride, *restrict to = state->point;
    const vec *restrict from = state->from, h = state->h;
    sum_stages(sum, weights, count, sum + stride, stride);
    UNROLLED_IF_SMALL for (int i = 0; i < POINT_SIZE(k); i++) to[i] = mad(h, sum[i], from[i]);
}

/* The blocks take turns at each stage, so that each fills the other's latencies. */
OUTLINE void attempt(Engine *e, const StepperState *states, int count)
{
    static const real nodes[] = TABLE_NODES, rows[][TABLE_STAGES] = TABLE_ROWS;
    static const real weights[TABLE_STAGES] = TABLE_WEIGHTS, errors[][TABLE_STAGES] = TABLE_ERRORS;
    const int k = VECTORS(e->k), stride = STAGE_STRIDE(k), first = (TABLE_ESTIMATES + 1) * stride;
    for (int stage = 0; stage < TABLE_STAGES; stage++) {
        for (const StepperState *each = states; each < states + count; each++) {
            if (stage) combine_stages(each, rows[stage - 1], stage, k);
            rates(MODEL(e, each->control),
                  stage ? mad(nodes[stage - 1], each->h, each->t) : each->t,
                  stage ? each->point : each->from, each->scratch + first + stage * stride);
        }
    }
    for (const StepperState *each = states; each < states + count; each++) {
        combine_stages(each, weights, TABLE_STAGES, k);
        for (int n = 0; n < TABLE_ESTIMATES; n++)
            sum_stages(each->scratch + n * POINT_SIZE(k), errors[n], TABLE_STAGES,
                       each->scratch + first, stride);
    }
}
