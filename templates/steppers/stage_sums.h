/* Weighted sums of a Runge-Kutta method's stages. */
#pragma once
#include "engine/core/point.h"
#include "generated/table.h"

#ifndef STAGE_SIZE /* a stepper that keeps less than a point of each stage says how much */
#define STAGE_SIZE(k) POINT_SIZE(k)
#endif

/* So many sums are made side by side: enough to hide the latency, and few enough for registers. */
#if FIXED_K < 0
#define SUMS 8
#else
#define SUMS_PARTS ((STAGE_SIZE(FIXED_K) + 11) / 12)
#define SUMS ((STAGE_SIZE(FIXED_K) + SUMS_PARTS - 1) / SUMS_PARTS)
#endif
#define STAGE_STRIDE(k) ((STAGE_SIZE(k) + SUMS - 1) / SUMS * SUMS)

/* The sum over the first `count` stages. */
INLINE void sum_stages(vec *restrict out, const real *weights, int count,
                       const vec *restrict stages, int stride)
{
    for (int first = 0; first < stride; first += SUMS) {
        vec sums[SUMS];
        UNROLLED for (int i = 0; i < SUMS; i++) sums[i] = weights[0] * stages[first + i];
        for (int s = 1; s < count; s++) {
            if (weights[s] == 0.0) continue;
            const vec weight = splat(weights[s]), *stage = stages + s * stride + first;
            UNROLLED for (int i = 0; i < SUMS; i++) sums[i] = mad(weight, stage[i], sums[i]);
        }
        UNROLLED for (int i = 0; i < SUMS; i++) out[first + i] = sums[i];
    }
}
