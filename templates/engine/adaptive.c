/* A burst of the embedded Runge-Kutta pair, in which each lane has its own step. */

#define TOL_SHARE 0.3 /* the estimate is no bound, and this method's errors add up faster */
#define SAFETY 0.9
#define LEAST_FACTOR 0.2
#define MOST_FACTOR 6.0
#define TRIES_IN_A_WINDOW 8192.0

/* a^(-1/16) to a few per cent, read off the bits of a positive number. */
INLINE vec inverse_16th_root(vec a)
{
    return from_ubits(UINT64_C(0x43EE400000000000) - (ubits_of(a) >> 4));
}

/* The squared error of a step over its allowance, with Hairer's blend of the two estimates. */
INLINE vec squared_error(Engine *e, const Plan *plan, Desk *desk, const Step *step, vec *scale)
{
    const int size = POINT_SIZE(VECTORS(e->k));
    const double tol = TOL_SHARE * e->tol;
    const vec *errors = desk->stages + (ADAPTIVE_POINTS - 2) * size;
    vec state[2] = {splat(0.0), splat(0.0)}, vectors[2] = {splat(0.0), splat(0.0)},
        worst = splat(0.0);
    rescale(scale, desk->trial.tally->scale, step->from, step->to, 0.8);
    for (int i = 0; i < DIM; i++) {
        const vec noise =
            mad(4.0, noise_in_step(desk->noise, i, step->length), EPSILON * vabs(step->to[i]));
        const vec weight = step->length / mad(tol, scale[i], noise);
        for (int n = 0; n < 2; n++) {
            const vec error = weight * errors[n * size + i];
            state[n] = mad(error, error, state[n]);
        }
        worst = mad(step->to[i], 0.0, worst);
    }
    weigh_vectors(e, step->to, errors, 2, vectors);
    const vec weight = step->length / vector_tolerance(e, plan, step, splat(tol));
    worst += state[0] * (state[0] / (mad(0.01, state[1], state[0]) + TINY));
    return mad(vectors[0] * weight * weight,
               vectors[0] / (mad(0.01, vectors[1], vectors[0]) + TINY), worst);
}

/* Where the ideal step is shrinking, as into a close encounter, assume that it goes on so. */
INLINE void choose_next_step(const Engine *e, Plan *plan, mask tried, mask accepted, vec h,
                             vec error)
{
    const vec factor = pick(is_finite(error), inverse_16th_root(error + TINY), splat(0.0));
    const vec ideal = h * clamp(factor, LEAST_FACTOR, MOST_FACTOR);
    const mask is_cut_short = accepted & WHERE(h < 0.5 * plan->limit);
    const vec trend = pick(accepted, clamp(ideal / plan->ideal, 0.5, 1.0), splat(1.0));
    const vec limit = vmin(SAFETY * ideal * trend, splat(e->ceiling));
    plan->limit = pick(tried & ~is_cut_short, limit, plan->limit);
    plan->longest = vmax(only(accepted, h), plan->longest);
    plan->ideal = pick(accepted & ~is_cut_short, ideal, plan->ideal);
}

INLINE void plan_step(Engine *e, Block *block, Desk *desk, Step *step, vec *end)
{
    const Plan *plan = block->plan;
    const vec start = desk->trial.tally->elapsed, left = plan->goal - start;
    vec length = left / steps_for(left, plan->limit);
#if HAS_FEATURES
    if (!e->job->dt)
        length =
            left / steps_for(left, vmin(safe_step(e, plan, start, desk->trial.point), plan->limit));
#endif
    step->is_hop = NOWHERE;
#if SWITCHES
    step->is_hop = step->moved & approach_switches(e, plan, desk, &length);
#else
    (void)e;
#endif
    *end = pick(WHERE(length >= left), plan->goal, start + length);
    step->start = start;
    step->length = only(step->moved, *end - start); /* exactly what the clock will show */
}

/* Takes the step in the lanes where it is good. Returns those that can go on. */
INLINE mask conclude_step(Engine *e, Block *block, Desk *desk, Step *step, vec end)
{
    Plan *plan = block->plan;
    Tally *tally = desk->trial.tally;
    const mask tried = step->moved;
    const vec error = squared_error(e, plan, desk, step, desk->coarse);
    mask accepted = tried & (e->job->dt ? EVERYWHERE : WHERE(error <= 1.0)), is_fair = tried;
    /* A narrow pulse in time changes the energy differences just as abruptly. */
    const int seeks_jumps = IS_HAMILTONIAN && e->k && !(IS_DRIVEN && HAS_FEATURES) && !e->job->dt;
    mask drops = accepted & WHERE(plan->limit < 1e-4 * plan->longest);
    drops = seeks_jumps && any(drops) ? drops & drops_a_jump(e, plan, desk, step) : NOWHERE;
#if SWITCHES
    is_fair &= avoids_switches(e, plan, desk, step) & ~step->is_hop;
    if (!e->job->dt) plan->limit *= pick(tried & ~is_fair & ~accepted, splat(0.7), splat(1.0));
    if (any(step->is_hop)) hop(e, plan, desk, step);
#endif
    accepted &= is_fair;
    seal_fate(tally, accepted & drops, FAILED, HIDDEN_JUMP);
    if (!e->job->dt) choose_next_step(e, plan, is_fair, accepted, step->length, error);
    for (int i = 0; i < DIM; i++)
        tally->scale[i] = pick(accepted, desk->coarse[i], tally->scale[i]);

    step->moved = accepted | (step->is_hop & is_running(tally));
    if (IS_WATCHED) {
        const mask ended = watch(e, plan, &desk->trial, step);
        end = pick(ended, step->start + step->length, end);
    }
    copy_where(step->moved, desk->trial.point, step->to, POINT_SIZE(VECTORS(e->k)));
    tally->elapsed = pick(step->moved, end, tally->elapsed);
    tally->steps += only(step->moved, splat(1.0));
    const mask underflows = WHERE(plan->limit < mad(8.0 * EPSILON, tally->elapsed, TINY));
    seal_fate(tally, tried & is_running(tally) & underflows, FAILED, STEP_UNDERFLOW);
    return tried & is_running(tally) & WHERE(tally->elapsed < plan->goal);
}

/* Fails an orbit that would need more than about 1e13 steps, or that chatters at a switch. */
INLINE void check_headway(const Engine *e, Plan *plan, Desk *desk, vec tries)
{
    Tally *tally = desk->trial.tally;
    const mask arrived = WHERE(tally->elapsed >= plan->goal);
    plan->tries += tries;
    const mask due = WHERE(plan->tries >= TRIES_IN_A_WINDOW);
    const vec least = mad(1e-9, tally->elapsed, mad(1e-3, plan->limit, 1e-16 * e->span));
    const mask stalls = due & ~arrived & WHERE(tally->elapsed - plan->milestone < least);
#if SWITCHES
    const mask crawls = due & ~arrived & WHERE(tally->elapsed - plan->milestone < 1e-3 * e->span);
    if (any(crawls))
        seal_fate(tally, crawls & is_pinned(desk) & is_running(tally), FAILED, SLIDING);
#endif
    seal_fate(tally, stalls & is_running(tally), FAILED, STALLED);
    plan->milestone = pick(due | arrived, tally->elapsed, plan->milestone);
    plan->tries = only(~(due | arrived), plan->tries);
}

OUTLINE void adaptive_burst(Engine *e)
{
    const int count = busy_blocks(e);
    Attempt attempts[BLOCKS];
    Step steps[BLOCKS];
    vec ends[BLOCKS], tries[BLOCKS];
    for (int b = 0; b < count; b++) {
        Block *block = &e->running[b];
        Desk *desk = &e->desks[b];
        copy(desk->trial.point, block->now.point, e->snapshot_size);
        measure_noise(e, block->plan, block->now.tally->elapsed, block->now.point, desk->noise);
        attempts[b].plan = block->plan;
        attempts[b].stages = desk->stages;
        steps[b].from = attempts[b].from = desk->trial.point;
        steps[b].to = attempts[b].to = desk->moving;
        steps[b].moved = live_lanes(block);
        tries[b] = splat(0.0);
    }
    for (mask unfinished = EVERYWHERE; any(unfinished) && !is_cancelled(e);) {
        for (int b = 0; b < count; b++) {
            plan_step(e, &e->running[b], &e->desks[b], &steps[b], &ends[b]);
            attempts[b].t = time_at(e, steps[b].start);
            attempts[b].h = only(~steps[b].is_hop, steps[b].length * e->job->direction);
            tries[b] += only(steps[b].moved, splat(1.0));
        }
        attempt(e, attempts, count);
        unfinished = NOWHERE;
        for (int b = 0; b < count; b++) {
            const mask goes_on = conclude_step(e, &e->running[b], &e->desks[b], &steps[b], ends[b]);
            unfinished |= steps[b].moved = goes_on & WHERE(tries[b] < e->running[b].plan->burst);
        }
    }
    for (int b = 0; b < count; b++) {
        Block *block = &e->running[b];
        Snapshot *trial = &e->desks[b].trial;
        check_headway(e, block->plan, &e->desks[b], tries[b]);
        read_energy_into(e, block->plan, trial->point, trial->tally);
        settle(e, block, trial, live_lanes(block), trial->tally->steps - block->now.tally->steps);
    }
}
