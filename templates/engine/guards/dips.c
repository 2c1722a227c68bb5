/* Keep the digits of a variable that dips many decades below its kind, and may come back.
 *
 * error.c gives such a variable a floor. That is right where larger ones feed it, as ahead of a
 * wave: its errors are swamped when the wave arrives. It is wrong where it lives on itself, as a
 * population does. To tell which, the small variables are set to 0, and their rates looked at. */
#pragma once
#include "engine/control/error.c"

#define FLUSHES (IS_ADAPTIVE || !IS_HAMILTONIAN) /* a splitting has no `rates` */

/* Leaves in `sizes` the largest of its kind for each small variable, and 0 for the others. Returns
 * the lanes in which a small one is not 0. */
INLINE mask find_small(const Snapshot *s, vec *sizes)
{
    mask found = NOWHERE;
    for (int first = 0; first < DIM; first += KIND_SIZE) {
        vec largest = splat(TINY / SCALE_FLOOR);
        for (int i = first; i < first + KIND_SIZE; i++)
            largest = vmax(vmax(vabs(s->point[i]), s->totals->scale[i]), largest);
        for (int i = first; i < first + KIND_SIZE; i++) {
            const mask is_small = WHERE(vabs(s->point[i]) < DIP * largest);
            sizes[i] = only(is_small, largest);
            found |= is_small & (WHERE(s->point[i] != 0.0) | WHERE(s->totals->floor[i] < REAL_MAX));
        }
    }
    return found;
}

/* Returns how much the small variables are fed in a few steps, as a share of their kind. Leaves
 * `probe` at 0 for those that nothing feeds, even through others. */
COLD vec trace_feeding(Engine *e, const LaneControl *control, const Snapshot *s, const vec *sizes,
                       vec *probe)
{
    vec *const magnitudes = e->row, *const rate = e->row + DIM, share = splat(0.0);
    mask spreads = EVERYWHERE;
    for (int i = 0; i < DIM; i++) probe[i] = only(WHERE(sizes[i] == 0.0), s->point[i]);
    for (int link = 0; link < FEEDING_LINKS && any(spreads); link++) {
        for (int i = 0; i < DIM; i++) magnitudes[i] = vabs(probe[i]);
        /* With errors of 100%, the bound is the size of each rate's terms. */
        rate_noise(MODEL(e, control), splat(1.0), magnitudes, time_at(e, s->totals->elapsed), probe,
                   rate);
        spreads = NOWHERE;
        for (int i = 0; i < DIM; i++) {
            const mask is_fed = WHERE(sizes[i] > 0.0) & WHERE(probe[i] == 0.0) &
                                WHERE(rate[i] > 0.0) & is_finite(rate[i]);
            if (!link) share = vmax(only(is_fed, rate[i] / sizes[i]), share);
            probe[i] = pick(is_fed, SCALE_FLOOR * sizes[i], probe[i]);
            spreads |= is_fed;
        }
    }
    for (int i = 0; i < DIM; i++) probe[i] = pick(spreads, sizes[i], probe[i]);
    return share * STEPS_IN_A_SCALE * control->limit;
}

#if FLUSHES
/* A variable that has underflowed stays 0, which is wrong only if it would have grown back. Those
 * that turn into each other grow at their mean rate. */
COLD void follow_lost(Engine *e, const LaneControl *control, Snapshot *s, Workspace *space,
                      mask due)
{
    const real seed = 1e-200;
    Accumulators *totals = s->totals;
    vec *const probe = space->fine, *const rate = space->coarse;
    vec fastest = splat(-REAL_MAX), sum = splat(0.0), count = sum;
    copy(probe, s->point, POINT_SIZE(VECTORS(e->k)));
    for (int i = 0; i < DIM; i++) {
        const mask is_lost = due & WHERE(totals->is_lost[i] > 0.0);
        mask is_coupled = NOWHERE;
        if (!any(is_lost)) continue;
        probe[i] = splat(seed);
        rates(MODEL(e, control), time_at(e, totals->elapsed), probe, rate);
        probe[i] = s->point[i];
        for (int j = 0; j < DIM; j++)
            if (j != i) is_coupled |= WHERE(totals->is_lost[j] > 0.0) & WHERE(rate[j] != 0.0);
        const vec growth = rate[i] * (e->job->direction / seed);
        fastest = pick(is_lost & ~is_coupled, vmax(growth, fastest), fastest);
        sum += only(is_lost & is_coupled, growth), count += only(is_lost & is_coupled, splat(1.0));
    }
    const vec gain = vmax(sum / count, fastest) * (totals->elapsed - totals->probed_at);
    totals->regrowth = pick(due, vmax(totals->regrowth + gain, splat(TINY)), totals->regrowth);
    totals->probed_steps = pick(due, totals->steps, totals->probed_steps);
    cast_doubt(totals, due & WHERE(totals->regrowth > MOST_REGROWTH), UNDERFLOWED);
}
#endif

OUTLINE void lift_floors(Engine *e, const LaneControl *control, Snapshot *s, Workspace *space)
{
    Accumulators *totals = s->totals;
    vec *const sizes = e->row + 2 * DIM, *const probe = e->row + 3 * DIM;
    const mask dips = find_small(s, sizes);
    mask has_lost = NOWHERE;
    for (int i = 0; i < DIM && FLUSHES; i++) {
        totals->is_lost[i] = only(WHERE(s->point[i] == 0.0), totals->is_lost[i]);
        has_lost |= WHERE(totals->is_lost[i] > 0.0);
    }
#if FLUSHES
    /* It takes an evaluation for each variable. */
    const mask due = has_lost & WHERE(totals->steps >= totals->probed_steps + DIM);
    if (any(due)) follow_lost(e, control, s, space, due);
    totals->probed_at = pick(due | ~has_lost, totals->elapsed, totals->probed_at);
#else
    (void)space, (void)has_lost;
#endif
    if (!any(dips)) {
        for (int i = 0; i < DIM; i++) totals->floor[i] = splat(REAL_MAX);
        return;
    }
    const vec share = trace_feeding(e, control, s, sizes, probe);
    /* Below this, the rates are too coarse for tol, as they are denormal. */
    const vec least = LEAST_SIZE * vmax(control->limit * (1e-16 / e->tol), splat(1.0));
    for (int i = 0; i < DIM; i++) {
        const mask is_small = dips & WHERE(sizes[i] > 0.0), is_fed = WHERE(probe[i] != 0.0);
        if (FLUSHES) {
            const mask was_lifted = WHERE(totals->floor[i] < REAL_MAX) & WHERE(totals->steps > 0.0);
            const mask was_there = WHERE(s->point[i] != 0.0) | was_lifted;
            const mask is_lost = is_small & ~is_fed & was_there & WHERE(vabs(s->point[i]) < least);
            totals->is_lost[i] = pick(is_lost, splat(1.0), totals->is_lost[i]);
            totals->regrowth = vmax(only(is_lost, splat(TINY)), totals->regrowth);
            s->point[i] = only(~is_lost, s->point[i]);
        }
        const mask is_lifted = is_small & WHERE(s->point[i] != 0.0);
        const vec floor = vmax(only(is_fed, share * sizes[i]), least);
        totals->floor[i] = pick(is_lifted, floor, splat(REAL_MAX));
        const mask forgets = is_lifted & WHERE(floor < SCALE_FLOOR * sizes[i]);
        totals->scale[i] = only(~forgets, totals->scale[i]);
    }
}
