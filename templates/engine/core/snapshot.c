/* Hand an orbit out as a row of numbers, and take it back, so that a run can go on later.
 * hamgen/runs/snapshots.py names the numbers, in the same order.
 *
 * From those alone the step is chosen afresh. A paused orbit also gets back the state of its
 * step control, and so goes on with the bits of a run that never stopped. */
#pragma once
#include "engine/core/energy.c"
#include "engine/core/observe.c"

/* The numbers at the head of a row. */
enum {
    KEPT_ELAPSED, KEPT_STEPS, KEPT_STATUS, KEPT_CAUSE, KEPT_TICKS, KEPT_LONGEST_STEP, KEPT_WORK,
    KEPT_ENERGY_CHANGE, KEPT_ENERGY_ERROR, KEPT_ENERGY_SCALE, KEPT_ENERGY_NOISE, KEPT_LOG_SALI,
    KEPT_REGROWTH, KEPT_VECTOR_DEFECT, KEPT_VECTOR_LAG, KEPT_HEAD
};
#define CONTROL_SIZE (COUNT_OF(LaneControl) + COUNT_OF(Accumulators))

/* Between one lane of `count` vec and as many numbers. Returns the numbers after those. */
OUTLINE real *exchange(int is_saving, real *numbers, vec *vecs, int l, int count)
{
    for (int i = 0; i < count; i++)
        if (is_saving) numbers[i] = LANE(vecs[i], l) + 0.0;
        else LANE(vecs[i], l) = numbers[i];
    return numbers + count;
}

COLD void exchange_snapshot(const Engine *e, const Block *block, int l, real *row, int is_saving)
{
    const Snapshot *now = &block->now;
    Accumulators *totals = now->totals;
    exchange(is_saving, row + KEPT_ELAPSED, &totals->elapsed, l, 1);
    exchange(is_saving, row + KEPT_STATUS, &totals->status, l, 1);
    exchange(is_saving, row + KEPT_CAUSE, &totals->cause, l, 1);
    exchange(is_saving, row + KEPT_TICKS, &block->control->ticks, l, 1);
    exchange(is_saving, row + KEPT_WORK, now->point + DIM, l, CARRIES_WORK);
    exchange(is_saving, row + KEPT_ENERGY_SCALE, &totals->energy_scale, l, 1);
    exchange(is_saving, row + KEPT_ENERGY_NOISE, &totals->energy_noise, l, 1);
    exchange(is_saving, row + KEPT_LOG_SALI, &totals->log_sali, l, 1);
    exchange(is_saving, row + KEPT_REGROWTH, &totals->regrowth, l, 1);
    exchange(is_saving, row + KEPT_VECTOR_DEFECT, &totals->defect, l, 1);
    exchange(is_saving, row + KEPT_VECTOR_LAG, &totals->lag, l, 1);
    row = exchange(is_saving, row + KEPT_HEAD, now->point, l, DIM);
    for (int j = 0; j < e->k; j++)
        for (int i = 0; i < DIM; i++) row = exchange(is_saving, row, &V(now->point, j, i), l, 1);
    /* The growth, the lengths, the volume and the overlaps lie in one run. */
    row = exchange(is_saving, row, now->growth, l, (int)(now->observed - now->growth));
    EACH_OBSERVER
        row = exchange(is_saving, row, now->observed + e->memory_at[n], l, observers[n]->lasting);
}

COLD void exchange_control(const Job *job, const Block *block, int l, int64_t orbit, int is_saving)
{
    real *row = job->controls + orbit * CONTROL_SIZE;
    row = exchange(is_saving, row, (vec *)block->control, l, COUNT_OF(LaneControl));
    exchange(is_saving, row, (vec *)block->now.totals, l, COUNT_OF(Accumulators));
}

COLD void save_orbit(const Engine *e, const Block *block, int l, int64_t orbit)
{
    const Accumulators *totals = block->now.totals;
    real *row = e->job->snapshots + orbit * e->job->snapshot_width;
    row[KEPT_WORK] = 0.0;
    exchange_snapshot(e, block, l, row, 1);
    if (row[KEPT_STATUS] == RUNNING) row[KEPT_STATUS] = OK;
    row[KEPT_STEPS] = LANE(totals->steps, l);
    row[KEPT_LONGEST_STEP] = LANE(block->control->longest, l);
    row[KEPT_ENERGY_CHANGE] = LANE(totals->energy, l) - LANE(block->control->first_energy, l);
    row[KEPT_ENERGY_ERROR] = LANE(totals->energy_error, l);
}

/* The row that a lane's orbit goes on from, or NULL if it starts afresh. */
INLINE real *origin_of(const Job *job, const Block *block, int l)
{
    const int64_t orbit = (int64_t)LANE(block->control->orbit, l);
    if (orbit < 0) return NULL;
    real *rows = job->stages && job->stages[orbit] >= PAUSED ? job->snapshots : job->origins;
    return rows ? rows + orbit * job->snapshot_width : NULL;
}

/* Before the pilot, which must take the orbit for one that starts here. */
COLD void restore_points(Engine *e, Block *block)
{
    Accumulators *totals = block->now.totals;
    EACH_LANE(l) {
        real *row = origin_of(e->job, block, l);
        if (!row) continue;
        exchange_snapshot(e, block, l, row, 0);
        if (row[KEPT_STATUS] == OK) LANE(totals->status, l) = RUNNING;
    }
    read_energy_into(e, block->control, block->now.point, totals);
    block->control->reference = block->control->first_energy = totals->energy;
    totals->energy_error = splat(0.0);
}

/* After the pilot: all that counts from the true start. */
COLD void restore_totals(const Engine *e, Block *block)
{
    const Job *job = e->job;
    LaneControl *control = block->control;
    Accumulators *totals = block->now.totals;
    EACH_LANE(l) {
        const real *row = origin_of(job, block, l);
        const int64_t orbit = (int64_t)LANE(control->orbit, l);
        if (!row) continue;
        LANE(totals->steps, l) = row[KEPT_STEPS];
        LANE(totals->energy_error, l) = row[KEPT_ENERGY_ERROR];
        LANE(control->first_energy, l) -= row[KEPT_ENERGY_CHANGE];
        /* It shows a close encounter for what it is, even if the run stopped within one. */
        if (IS_ADAPTIVE) LANE(control->longest, l) = row[KEPT_LONGEST_STEP];
        if (job->stages && job->stages[orbit] == PAUSED) exchange_control(job, block, l, orbit, 0);
        int64_t done = 0;
        while (done < job->rows && job->elapsed[done] < row[KEPT_ELAPSED]) done++;
        LANE(control->orbit, l) = (real)orbit, LANE(control->row, l) = (real)done;
        LANE(control->goal, l) = 0.0;
    }
}

/* Gives the observers back what they logged, as an orbit takes its lane. */
INLINE void restore_logs(Engine *e, int b, int l, int64_t orbit)
{
    const Channel *channels = e->job->channels;
    EACH_OBSERVER if (observers[n]->resume && channels[n].logged) {
        const Observation o = of_orbit(e, n, b, l);
        const real *bounds = channels[n].logged_from + orbit;
        observers[n]->resume(&o, channels[n].logged + (int64_t)bounds[0],
                             channels[n].logged + (int64_t)bounds[1]);
    }
}

/* Leaves every running orbit PENDING, with all that it needs to go on. */
COLD void pause_orbits(Engine *e)
{
    for (int b = 0; b < BLOCKS; b++) EACH_LANE(l) {
        const int64_t orbit = (int64_t)LANE(e->running[b].control->orbit, l);
        if (orbit < 0) continue;
        save_orbit(e, &e->running[b], l, orbit);
        exchange_control(e->job, &e->running[b], l, orbit, 1);
        OBSERVE(end, of_orbit(e, n, b, l), (&o))
        e->job->stages[orbit] = PAUSED;
    }
}
