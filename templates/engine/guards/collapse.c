/* Tell when rounding has left a map's orbit on an unstable point or cycle.
 *
 * Slopes that are powers of 2 shift a number's bits out, and bring in zeros; an underflow does so
 * at once. Either is for good, so it is enough to look at an orbit's end. */
#pragma once
#include "engine/stepper.h"

INLINE mask has_few_bits(vec a)
{
    const mask last_bits = bits_of(a) & ((INT64_C(1) << (53 - FEW_BITS)) - 1);
    return WHERE(from_bits(last_bits | bits_of(splat(1.0))) == 1.0);
}

/* The shorter way round, for an angle. */
INLINE vec gap(int i, const vec *one, const vec *other)
{
    static const real periods[] = {PERIODS};
    const vec direct = vabs(one[i] - other[i]);
    return periods[i] ? vmin(periods[i] - direct, direct) : direct;
}

COLD void iterate(Engine *e, const LaneControl *control, vec *point)
{
    const StepperState state = stepper_state(e, BLOCKS, control, point, splat(0.0), splat(1.0));
    take_steps(e, &state, 1, 1);
}

/* Leaves a nudge for each variable that has few bits left. An orbit that never had more, as from
 * 1/2 or in an invariant plane, is exact. */
COLD mask size_nudges(Engine *e, const LaneControl *control, const Snapshot *s, vec *replay,
                      vec *nudges)
{
    mask found = NOWHERE;
    copy(replay, s->point, POINT_SIZE(VECTORS(e->k)));
    copy(replay, s->totals->start, DIM);
    for (int i = 0; i < DIM; i++) nudges[i] = splat(0.0);
    for (int n = 0; n < REPLAYED_STEPS; n++, iterate(e, control, replay))
        for (int i = 0; i < DIM; i++) {
            const mask has_lost = has_few_bits(s->point[i]) & ~has_few_bits(replay[i]);
            nudges[i] = vmax(only(has_lost, NUDGE * vabs(replay[i])), nudges[i]);
            found |= has_lost;
        }
    return found;
}

OUTLINE void seek_collapse(Engine *e, const LaneControl *control, Snapshot *s, Workspace *space,
                           mask ends)
{
    mask open = NOWHERE;
    for (int i = 0; i < DIM; i++) open |= ends & has_few_bits(s->point[i]);
    if (!any(open)) return;
    vec *const orbit = space->fine, *const neighbour = space->coarse, *const nudges = space->noise;
    open &= size_nudges(e, control, s, orbit, nudges);
    copy(orbit, s->point, POINT_SIZE(VECTORS(e->k)));
    copy(neighbour, s->point, POINT_SIZE(VECTORS(e->k)));
    /* Towards the start, since the end may be on the edge of the map's domain. */
    for (int i = 0; i < DIM; i++)
        neighbour[i] += pick(WHERE(s->totals->start[i] < orbit[i]), -nudges[i], nudges[i]);
    for (int n = 0; n < NUDGED_STEPS && any(open); n++) {
        vec growth = splat(0.0);
        iterate(e, control, orbit), iterate(e, control, neighbour);
        for (int i = 0; i < DIM; i++) {
            const vec factor = gap(i, orbit, neighbour) / nudges[i];
            growth = vmax(only(WHERE(nudges[i] > 0.0), factor), growth);
        }
        cast_doubt(s->totals, open & WHERE(growth > UNSTABLE_GROWTH), COLLAPSED);
        open &= WHERE(growth <= UNSTABLE_GROWTH) & WHERE(growth * UNSTABLE_GROWTH > 1.0);
    }
}
