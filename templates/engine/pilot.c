/* Find each orbit's first step, by the checks of step_size.c on a short walk ahead of it. */

#define TRUSTED_RATIO 64.0
#define PILOT_SAMPLES 10.0
#define PILOT_ROUNDS 100

/* Judges one sample of the pilot. Its walker is the desk's trial snapshot. */
INLINE mask judge_sample(Engine *e, Block *block, Desk *desk, mask active, vec *h)
{
    Plan *plan = block->plan;
    Snapshot *walker = &desk->trial;
    Tally after = *walker->tally;
    vec ratio = doubling_ratio(e, plan, desk, walker->point, after.elapsed, *h, &after);
    after.elapsed += 2.0 * *h;
    after.steps += 1.0;
    read_energy_into(e, plan, desk->fine, &after);
    ratio = vmax(energy_ratio(e, &after, plan->reference), ratio);

    const mask trusted = active & WHERE(ratio < TRUSTED_RATIO);
    const vec wanted = *h * correction(ratio, ORDER + 1);
    plan->limit = pick(active, vmin(pick(trusted, wanted, 0.7 * *h), plan->limit), plan->limit);
    plan->longest = vmax(only(trusted, plan->limit), plan->longest);
    /* What a longer step did to the energy says nothing of a shorter one. */
    plan->reference = pick(trusted & WHERE(wanted < *h), after.energy, plan->reference);
    copy_where(trusted, walker->point, desk->fine, POINT_SIZE(VECTORS(e->k)));
    copy_where(trusted, (vec *)walker->tally, (vec *)&after, COUNT_OF(Tally));
    active &= WHERE(walker->tally->steps < PILOT_SAMPLES);
    active &= WHERE(plan->limit * DEFERRED_RANGE > plan->longest);
    *h = only(active, vmin(wanted, plan->limit));
    return active;
}

/* Walks a few steps ahead of each waiting orbit, from a step too long down to one that will do. */
OUTLINE void pilot(Engine *e, int count)
{
    const vec *from[BLOCKS];
    vec h[BLOCKS], elapsed[BLOCKS];
    mask active[BLOCKS], unfinished = EVERYWHERE;
    for (int b = 0; b < BLOCKS; b++) {
        copy(e->desks[b].trial.point, e->waiting[b].now.point, e->snapshot_size);
        from[b] = e->desks[b].trial.point;
        active[b] = is_running(e->waiting[b].now.tally);
        h[b] = only(active[b], e->waiting[b].plan->limit);
    }
    for (int round = 0; round < PILOT_ROUNDS && any(unfinished) && !is_cancelled(e); round++) {
        for (int b = 0; b < BLOCKS; b++) elapsed[b] = e->desks[b].trial.tally->elapsed;
        for (int is_fine = 0; is_fine < 2; is_fine++)
            sample_steps(e, e->waiting, count, is_fine, from, elapsed, h);
        unfinished = NOWHERE;
        for (int b = 0; b < count; b++)
            unfinished |= active[b] =
                judge_sample(e, &e->waiting[b], &e->desks[b], active[b], &h[b]);
    }
    for (int b = 0; b < count; b++) {
        Plan *plan = e->waiting[b].plan;
        plan->reference = plan->first_energy;
        Tally *tally = e->waiting[b].now.tally, *walker = e->desks[b].trial.tally;
        copy(tally->scale, walker->scale, DIM);
        tally->energy_scale = walker->energy_scale;
        const mask is_stuck = is_running(tally) & WHERE(plan->longest == 0.0);
        const mask is_rough = WHERE(walker->steps < PILOT_SAMPLES);
        /* At rest, the energy cannot tell when the driving changes the vectors' needs. */
        const mask is_blind = IS_DRIVEN ? WHERE(walker->energy_scale == 0.0) : NOWHERE;
        if (e->job->may_defer)
            seal_fate(tally, is_running(tally) & (is_rough | is_blind), PENDING, NO_CAUSE);
        else seal_fate(tally, is_stuck, FAILED, STEP_UNDERFLOW);
    }
}
