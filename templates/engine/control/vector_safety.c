/* Deviation vectors can go wrong while each adaptive step looks right. */
#pragma once
#include "engine/control/error.c"

/* In a close encounter, a deviation vector swells along the orbit and shrinks again, while its
 * errors stay. So its tolerance falls with the step, once that is far below the longest so far;
 * but not below the blur that rounding the place and the time gives to the Jacobian. */
INLINE vec vector_tolerance(const Engine *e, const LaneControl *control, const Step *step,
                            const vec *noise, vec tol)
{
    /* A Flow's steps often vary more, as at spikes, with no such swelling. */
    const real range = IS_HAMILTONIAN ? ENCOUNTER_RANGE : 2.0 * ENCOUNTER_RANGE;
    const vec share = range * control->limit / (control->longest + TINY);
    if (!e->k || !any(WHERE(share < 1.0))) return tol;
    vec size = splat(0.0), moved = splat(0.0);
    for (int i = 0; i < KIND_SIZE; i++)
        size += vabs(step->to[i]), moved += vabs(step->to[i] - step->from[i]);
    vec clock = splat(0.0);
    if (IS_DRIVEN) { /* unless the rates show that they hardly feel it */
        vec felt = splat(0.0), change = splat(TINY);
        for (int i = DIM - KIND_SIZE; i < DIM; i++)
            felt += noise[i], change += vabs(step->to[i] - step->from[i]);
        clock = vmin(vabs(time_at(e, step->start)) / (step->length + TINY),
                     felt * step->length / (EPSILON * change));
    }
    const vec blur = EPSILON * (1.0 + clock + only(WHERE(moved > 0.0), size / moved));
    const vec tighter = tol * vmax(share, splat(TIGHTEST_SHARE));
    return pick(WHERE(share < 1.0), vmax(tighter, vmin(blur, splat(1e-10))), tol);
}
