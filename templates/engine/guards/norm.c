/* Tell when the plain norm of the vectors says more of the units than of the orbit.
 *
 * A change of units leaves the Jacobian's eigenvalues as they are, but not its entries. The
 * largest entry over the largest eigenvalue is thus the factor by which a vector's length swings
 * for no other reason. Any one place on an orbit may be untypical, so several vote. */
#pragma once
#include "engine/core/block.h"

/* Multiplies `by` by the magnitudes of the Jacobian, and returns the largest entry. */
OUTLINE vec spread(Engine *e, const LaneControl *control, const Snapshot *s, const vec *by, vec *to)
{
    vec largest = splat(0.0);
    rate_noise(MODEL(e, control), splat(0.0), by, time_at(e, s->totals->elapsed), s->point, to);
    for (int i = 0; i < DIM; i++) largest = vmax(to[i], largest);
    return largest;
}

INLINE void weigh_units(Engine *e, const LaneControl *control, Snapshot *s, mask stands)
{
    Accumulators *totals = s->totals;
    const vec looks = pick(WHERE(totals->unlike > 0.0), splat(MOST_LOOKS), splat(FEWEST_LOOKS));
    const mask due = stands & WHERE(totals->looks < looks);
    if (!any(due)) return;
    vec *const even = e->row, *const odd = e->row + DIM;
    const vec step = vmax(control->longest, control->limit);
    for (int i = 0; i < DIM; i++) even[i] = splat(1.0);
    const vec entry = spread(e, control, s, even, odd);
    vec vote = splat(-1.0);
    const mask is_large = due & WHERE(entry * step > 1e-3 * UNLIKE_RATIO);
    if (any(is_large)) {
        spread(e, control, s, odd, even);
        const vec rate = vsqrt(spread(e, control, s, even, odd) / entry), ratio = entry / rate;
        /* Not so in free flight, or in a wall or an encounter. */
        const mask is_typical = WHERE(rate * step > 1e-3) & WHERE(rate * step < 1e2);
        const mask is_unlike = is_large & is_typical & WHERE(ratio > UNLIKE_RATIO);
        vote = pick(is_unlike, splat(2.0), only(~is_large | is_typical, vote));
        totals->swing = vmax(only(is_unlike, ratio), totals->swing);
    }
    totals->unlike += only(due, vote);
    totals->looks += only(due, splat(1.0));
}

/* A transient takes the swing out of exponents, and vectors as such have no norm. */
INLINE int units_dominate(const Engine *e, const Snapshot *now, int l)
{
    if (!(LANE(now->totals->unlike, l) > 0.0) || e->job->tangents) return 0;
    if (e->job->transient > 0.0 && !e->aligned && !OBSERVERS) return 0;
    return log(LANE(now->totals->swing, l)) > DOMINANT_SHARE * fabs(LANE(now->growth[0], l));
}
