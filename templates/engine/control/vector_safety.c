/* Two ways in which deviation vectors go wrong while each adaptive step looks right. */
#pragma once
#include "engine/control/error.c"

/* In a close encounter, a deviation vector swells along the orbit and shrinks again, while its
 * errors stay. So its tolerance falls with the step, once that is far below the longest so far;
 * but not below the blur that rounding the place and the time gives to the Jacobian. */
INLINE vec vector_tolerance(const Engine *e, const LaneControl *control, const Step *step, vec tol)
{
    const vec share = ENCOUNTER_RANGE * control->limit / (control->longest + TINY);
    if (!IS_HAMILTONIAN || !e->k || !any(WHERE(share < 1.0))) return tol;
    vec size = splat(0.0), moved = splat(0.0);
    for (int i = 0; i < KIND_SIZE; i++)
        size += vabs(step->to[i]), moved += vabs(step->to[i] - step->from[i]);
    const vec clock =
        IS_DRIVEN ? vabs(time_at(e, step->start)) / (step->length + TINY) : splat(0.0);
    const vec blur = EPSILON * (1.0 + clock + only(WHERE(moved > 0.0), size / moved));
    return pick(WHERE(share < 1.0), vmax(tol * vmax(share, splat(1e-5)), vmin(blur, splat(1e-10))),
                tol);
}

/* A force can jump where no switch shows it, as in sqrt(q sinh q). A tiny step then gets the
 * orbit across, but not its vectors: the energy difference that each stands for is not kept. */
COLD mask drops_a_jump(Engine *e, const LaneControl *control, Workspace *space, const Step *step)
{
    const int k = VECTORS(e->k), n = DIM / 2;
    vec *const rate[] = {space->spare, space->spare + POINT_SIZE(k)};
    const vec *const point[] = {step->from, step->to};
    mask drops = NOWHERE;
    if (HAS_WEIGHTS) return drops; /* the rates are then not the slopes of H */
    rates(MODEL(e, control), time_at(e, step->start), step->from, rate[0]);
    rates(MODEL(e, control), time_at(e, step->start + step->length), step->to, rate[1]);
    for (int j = 0; j < k; j++) {
        vec change = splat(0.0), size = splat(0.0);
        for (int end = 0; end < 2; end++, change = -change)
            for (int i = 0; i < n; i++) {
                const vec kinetic = rate[end][i] * V(point[end], j, n + i),
                          work = rate[end][n + i] * V(point[end], j, i);
                change += kinetic - work, size += vabs(kinetic) + vabs(work);
            }
        drops |= WHERE(vabs(change) > (1e-4 + 100.0 * e->tol) * size);
    }
    return drops;
}
