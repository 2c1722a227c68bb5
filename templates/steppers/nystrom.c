/* An explicit Runge-Kutta-Nystrom pair. Only the forces are kept from stage to stage.
 *
 * Each stage coasts from the start with a mean momentum, which it keeps in the point's own.
 * `scratch` holds the error estimate, a sum, the stages, and their tables for coasting. */
#pragma once
#include "engine/stepper.h"

#define STAGE_SIZE(k) (STATE - DIM / 2 + DIM / 2 * PADDED(k))
#include "steppers/stage_sums.h"

INLINE size_t scratch_size(const Engine *e)
{
    return POINT_SIZE(e->k) + (1 + TABLE_STAGES) * (size_t)STAGE_STRIDE(e->k) +
           TABLE_STAGES * TABULATE_COAST_SIZE;
}

/* Sets the momenta of `to`, and the work, to those of `from` plus h times the weighted forces. */
OUTLINE void push_momenta(vec *to, const vec *from, vec h, const real *weights, int count,
                          vec *restrict sum, int vectors)
{
    const int k = VECTORS(vectors), n = DIM / 2;
    sum_stages(sum, weights, count, sum + STAGE_STRIDE(k), STAGE_STRIDE(k));
    UNROLLED_IF_SMALL for (int i = n; i < STATE; i++) to[i] = mad(h, sum[i - n], from[i]);
    EACH_VECTOR UNROLLED_IF_SMALL for (int i = 0; i < n; i++)
        W(to, n + i) = mad(h, AT(sum + STATE - n, i), W(from, n + i));
}

INLINE void conclude_attempt(Engine *e, const StepperState *state)
{
    static const real weights[][TABLE_STAGES] = TABLE_WEIGHTS,
                      errors[][TABLE_STAGES] = TABLE_ERRORS;
    const int size = POINT_SIZE(VECTORS(e->k));
    vec *to = state->point, *error = state->scratch, *sum = error + size;
    const vec h = state->h, one = splat(1.0);
    push_momenta(to, state->from, h, weights[0], TABLE_STAGES, sum, e->k);
    coast(MODEL(e, state->control), h, to);
    push_momenta(to, state->from, h, weights[1], TABLE_STAGES, sum, e->k);
    turn(MODEL(e, state->control), h, to);

    /* The second push adds to the first, so its weights are the difference. */
    for (int i = 0; i < size; i++) error[i] = splat(0.0);
    push_momenta(error, error, one, errors[0], TABLE_STAGES, sum, e->k);
    coast(MODEL(e, state->control), h, error);
    real rest[TABLE_STAGES];
    for (int s = 0; s < TABLE_STAGES; s++) rest[s] = errors[1][s] - errors[0][s];
    push_momenta(error, error, one, rest, TABLE_STAGES, sum, e->k);
}

/* The blocks take turns at each stage, so that each fills the other's latencies. */
OUTLINE void attempt(Engine *e, const StepperState *states, int count)
{
    static const real nodes[] = TABLE_NODES, rows[][TABLE_STAGES] = TABLE_ROWS;
    const int k = VECTORS(e->k), size = POINT_SIZE(k);
    const int tables = size + (1 + TABLE_STAGES) * STAGE_STRIDE(k);
    /* Ahead of the stages, so that none has to wait for its sines. */
    for (const StepperState *each = states; each < states + count; each++)
        for (int stage = 0; stage < TABLE_STAGES; stage++)
            tabulate_coast(MODEL(e, each->control), nodes[stage] * each->h,
                           each->scratch + tables + stage * TABULATE_COAST_SIZE);
    for (int stage = 0; stage < TABLE_STAGES; stage++) {
        for (const StepperState *each = states; each < states + count; each++) {
            vec *sum = each->scratch + size;
            if (!stage) copy(each->point, each->from, size);
            else
                push_momenta(each->point, each->from, each->h * (1.0 / nodes[stage]),
                             rows[stage - 1], stage, sum, k);
        }
        for (const StepperState *each = states; each < states + count; each++) {
            force_ahead(MODEL(e, each->control),
                        each->scratch + tables + stage * TABULATE_COAST_SIZE,
                        mad(nodes[stage], each->h, each->t), each->point,
                        each->scratch + size + (1 + stage) * STAGE_STRIDE(k));
        }
    }
    for (int b = 0; b < count; b++) conclude_attempt(e, &states[b]);
}
