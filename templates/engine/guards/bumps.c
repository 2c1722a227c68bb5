/* Never leap over the place where a denominator is small, as in 1/(1 + q^2)^10.
 *
 * The error estimates see such a bump coming as long as its tail is above tol. So only the bumps
 * whose tails are not count, and most orbits never meet one. */
#pragma once
#include "engine/core/block.h"

/* The time that a step may take. Its floor lets an orbit through a pole that does no harm. */
OUTLINE vec time_to_bump(Engine *e, const LaneControl *control, const Snapshot *s)
{
    vec urgency;
    read_bumps(MODEL(e, control), splat(VISIBLE_TOLS * e->tol), s->totals->scale,
               time_at(e, s->totals->elapsed), s->point, &urgency);
    return mad(e->span, splat(1e-13),
               BUMP_APPROACH / vsqrt(vsqrt(only(is_finite(urgency), urgency) + REAL_MIN)));
}

#if IS_ADAPTIVE

/* The longest next step. A tail cannot fade unless the steps grow, so it is read again only then,
 * or while one is too faint. */
INLINE vec step_short_of_bumps(Engine *e, LaneControl *control, const Snapshot *s, mask moves)
{
    const mask due = moves & WHERE(control->limit > control->bump_limit);
    if (!any(due)) return control->limit;
    const vec time = time_to_bump(e, control, s);
    const vec next = only(WHERE(time > e->span), BUMP_GROWTH * control->limit);
    control->bump_limit = pick(due, next, control->bump_limit);
    return pick(due, vmin(time, control->limit), control->limit);
}

INLINE void stop_short_of_bumps(Engine *e, Block *block, mask lanes)
{
    (void)e, block->control->bump_limit = only(~lanes, block->control->bump_limit);
}

#else

/* Equal steps end their burst in time, and give up an orbit that one would take too far. */
INLINE void stop_short_of_bumps(Engine *e, Block *block, mask lanes)
{
    LaneControl *control = block->control;
    Accumulators *totals = block->now.totals;
    const vec step = vmin(control->limit, e->span - totals->elapsed);
    const vec steps = time_to_bump(e, control, &block->now) / step;
    const vec burst = vmin(vmax(vfloor(steps), splat(1.0)), control->burst);
    control->burst = pick(lanes, burst, control->burst);
    end_orbits(totals, lanes & is_running(totals) & WHERE(steps < 1.0),
               may_defer(e) ? PENDING : FAILED, STEP_TOO_UNEVEN);
}

#endif
