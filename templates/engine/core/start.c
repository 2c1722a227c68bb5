/* Claim orbits from the job, and make them ready in the waiting blocks. */
#pragma once
#include "engine/core/burst.c"
#include "engine/core/output.c"
#if CHOOSES_EQUAL_STEPS
#include "engine/control/pilot.c"
#endif

INLINE int64_t claim(Job *job)
{
#ifdef __GNUC__
    return __atomic_fetch_add(&job->next, 1, __ATOMIC_RELAXED);
#else
    return job->next++;
#endif
}

/* The next orbit to run, or -1. */
OUTLINE int64_t next_orbit(Engine *e)
{
    const Job *job = e->job;
    for (int64_t orbit; !is_cancelled(e) && (orbit = claim(e->job)) < job->orbits;) {
        static const real no_figures[] = {NAN, NAN, 0.0, 0.0};
        real poison = 0.0;
        if (job->status[orbit] != PENDING) continue;
        if (job->stages && job->stages[orbit] == DEFERRED) continue;
        for (int i = 0; i < DIM; i++) poison += 0.0 * job->starts[orbit * DIM + i];
        for (int i = 0; i < NPARAMS; i++)
            poison += 0.0 * job->params[orbit * job->params_stride + i];
        if (poison == 0.0) return orbit;
        blank_rows(e, orbit, 0);
        fill_with_nan(job->snapshots, orbit, 1, job->snapshot_width);
        write_end(job, orbit, FORBIDDEN, NO_CAUSE, no_figures, 0);
        e->finished += 1.0;
    }
    e->is_exhausted = 1;
    return -1;
}

INLINE void load_lane(const Engine *e, Block *block, int l, int64_t orbit)
{
    const Job *job = e->job;
    vec *point = block->now.point;
    for (int i = 0; i < DIM; i++) LANE(point[i], l) = job->starts[orbit * DIM + i];
    for (int i = 0; i < NPARAMS; i++)
        LANE(block->control->par[i], l) = job->params[orbit * job->params_stride + i];
#if IS_SCALED
    for (int i = 0; i < DIM; i++) {
        LANE(block->control->lengths[i], l) = job->scales[orbit * DIM + i];
        LANE(block->control->inverse_lengths[i], l) = 1.0 / job->scales[orbit * DIM + i];
    }
#endif
    for (int j = 0; j < e->k && job->vectors; j++)
        for (int i = 0; i < DIM; i++)
            LANE(V(point, j, i), l) = job->vectors[orbit * job->vectors_stride + j * DIM + i];
}

INLINE void start_vectors(Engine *e, Snapshot *now)
{
    for (int j = 0; j < e->k && !e->job->vectors; j++)
        for (int i = 0; i < DIM; i++) V(now->point, j, i) = splat(generic_component(j, i));
    /* Generic vectors count as given only once they are orthonormal. */
    for (int pass = e->job->vectors ? 1 : 0; pass < 2; pass++) {
        for (int n = 0; n < e->aligned * (2 + e->aligned); n++) now->lengths[n] = splat(0.0);
        for (int j = 0; j < e->aligned; j++) OVERLAP(now, j, j) = splat(1.0);
        renormalise(e, now, EVERYWHERE);
    }
    for (int j = 0; j < e->k; j++) now->growth[j] = splat(0.0);
}

INLINE void start_block(Engine *e, Block *block)
{
    const Job *job = e->job;
    LaneControl *control = block->control;
    Accumulators *totals = block->now.totals;
    vec *const constants = control->par + NPARAMS;
    derive_constants(MODEL(e, control), constants);
    if (e->k) start_vectors(e, &block->now);
    change_norm(e, control, block->now.point, 1);
    OBSERVE(start, of_block(e, n, control, &block->now), (&o))
    read_energy_into(e, control, block->now.point, totals);
    control->reference = control->first_energy = totals->energy;
    totals->energy_error = splat(0.0);
    control->burst = splat(IS_ADAPTIVE ? 0.5 * e->longest_burst : e->longest_burst);
    control->limit = splat(IS_MAP    ? 1.0
                        : job->dt ? job->dt
                                  : e->ceiling * (IS_ADAPTIVE ? FIRST_ADAPTIVE_STEP : 1.0));
    control->reach = splat(REAL_MAX);
    guard_start(e, block);

    totals->status = splat((real)RUNNING);
    end_orbits(totals, ~is_finite(totals->energy), FAILED, NOT_FINITE);
    if (job->stop_on)
        end_orbits(totals, is_running(totals) & WHERE(stop_level(e, &block->now) <= job->log_stop),
                  STOPPED, NO_CAUSE);
#if HAS_ESCAPE
    vec reading[4];
    read_escape(MODEL(e, control), time_at(e, totals->elapsed), block->now.point, reading);
    end_orbits(totals, WHERE(reading[0] > 0.0), ESCAPED, NO_CAUSE);
#endif
}

/* Spare lanes repeat the last orbit, so that they hold nothing that is slow to compute with. */
OUTLINE void fill_waiting(Engine *e)
{
    int64_t orbit = -1;
    int blocks = 0;
    e->waiting_count = e->waiting_taken = 0;
    for (; blocks < BLOCKS; blocks++) {
        Block *block = &e->waiting[blocks];
        memset(block->control, 0, sizeof(LaneControl));
        memset(block->now.point, 0, e->snapshot_size * sizeof(vec));
        block->control->orbit = splat(-1.0);
        EACH_LANE(l) {
            const int64_t next =
                e->waiting_count < e->job->share && !e->is_exhausted ? next_orbit(e) : -1;
            if (next >= 0)
                LANE(block->control->orbit, l) = (real)(orbit = next), e->waiting_count++;
            if (orbit >= 0) load_lane(e, block, l, orbit);
        }
    }
    blocks = (e->waiting_count + LANES - 1) / LANES;
    for (int b = 0; b < blocks; b++) start_block(e, &e->waiting[b]);
    const int restored = e->job->origins || e->job->stages ? blocks : 0;
    for (int b = 0; b < restored; b++) restore_points(e, &e->waiting[b]);
    for (int b = 0; b < restored; b++) guard_restart(e, &e->waiting[b]);
#if CHOOSES_EQUAL_STEPS
    if (blocks && !e->job->dt && e->span > 0.0) pilot(e, blocks);
#endif
    for (int b = 0; b < restored; b++) restore_totals(e, &e->waiting[b]);
    for (int b = 0; b < blocks; b++) guard_next_burst(e, &e->waiting[b], EVERYWHERE);
}
