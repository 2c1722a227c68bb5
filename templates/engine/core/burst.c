/* End a burst: commit its trial snapshot, or have it run again in a shorter form. */
#pragma once
#include "engine/core/observe.c"
#include "engine/core/vectors.c"
#include "engine/guards/guards.c"

INLINE int busy_blocks(const Engine *e)
{
    int count = BLOCKS;
    while (count > 1 && !any(live_lanes(&e->running[count - 1]))) count--;
    return count;
}

/* How many equal steps, none above the limit by more than rounding, cover the time that is left. */
INLINE vec steps_for(vec left, vec limit) { return vmax(vceil(left / limit - 1e-6), splat(1.0)); }

OUTLINE mask has_finite_state(const Snapshot *s)
{
    mask finite = is_finite(s->totals->energy);
    for (int i = 0; i < DIM; i++) finite &= is_finite(s->point[i]);
    return finite;
}

/* The logarithm of the index that `stop` applies to. */
OUTLINE vec stop_level(const Engine *e, const Snapshot *s)
{
    vec sum = splat(0.0);
    if (e->job->stop_on == STOP_ON_SALI) return s->totals->log_sali;
    for (int j = 0; j < e->aligned; j++) sum += s->volume[j];
    return sum;
}

/* The trial has taken `taken` steps, and its energy has been read. */
OUTLINE void settle(Engine *e, Block *block, Snapshot *trial, mask moved, vec taken)
{
    const int k = VECTORS(e->k);
    LaneControl *control = block->control;
    const mask is_shortest = WHERE(taken <= 1.0);
    OBSERVE(burst, of_block(e, n, control, trial), (&o))
    change_norm(e, control, trial->point, 0);
    vec strain = k ? renormalise(e, trial, moved & is_shortest) : splat(0.0);
    if (IS_MAP && k > 0 && any(WHERE(trial->totals->elapsed <= e->job->transient)))
        replace_dead_vectors(e, control, block->now.point, trial);
    change_norm(e, control, trial->point, 1);
    mask finite = has_finite_state(trial);
    for (int j = 0; j < k; j++) finite &= WHERE(trial->growth[j] <= REAL_MAX);
    strain = pick(finite, clamp(strain, 1e-3, STRAIN_OF_OVERFLOW), splat(STRAIN_OF_OVERFLOW));

    mask is_too_long = ~is_shortest & WHERE(strain > STRAIN_REJECTED);
    vec burst = vmin(vfloor(taken / strain), 2.0 * control->burst);
    if (e->job->stop_on) {
        const real stop = e->job->log_stop;
        const vec before = stop_level(e, &block->now), after = stop_level(e, trial);
        const mask overshoots = ~is_shortest & ~is_too_long & WHERE(after < stop - STOP_OVERSHOOT);
        const vec share = (before - stop + 0.5 * STOP_OVERSHOOT) / (before - after);
        burst = pick(overshoots, vmin(vceil(taken * share), taken - 1.0), burst);
        is_too_long |= overshoots;
        end_orbits(trial->totals, is_running(trial->totals) & WHERE(after <= stop), STOPPED,
                   NO_CAUSE);
    }
    control->burst = pick(moved, clamp(burst, 1.0, e->longest_burst), control->burst);
    guard_burst(e, block, trial, moved & finite & ~is_too_long);
    copy_where(moved & finite & ~is_too_long, block->now.point, trial->point, e->snapshot_size);
    end_orbits(block->now.totals, moved & ~finite & is_shortest, FAILED, NOT_FINITE);
    guard_next_burst(e, block, live_lanes(block));
}
