/* A burst of an adaptive stepper, in which each lane has its own step. */
#pragma once
#include "engine/control/vector_safety.c"
#include "engine/core/burst.c"
#include "engine/core/energy.c"
#include "engine/events/watch.c"
#include "engine/stepper.h"
#if SWITCHES
#include "engine/events/switches.c"
#endif

/* The factor on the step that makes a squared error 1, to a few per cent, read off its bits. */
INLINE vec step_factor(vec square)
{
    const uint32_t part = (UINT64_C(1) << 31) / TABLE_ERROR_POWER;
    const uint64_t one = 0x3FEF0000; /* just below 1's upper bits, to centre the error */
    return from_ubits((one << 32) + one * part - (ubits_of(square) >> 32) * part);
}

/* A second estimate is of a lower order, and sharpens the first as in Hairer's DOP853. */
INLINE vec blend(const vec *squares)
{
    if (TABLE_ESTIMATES == 1) return squares[0];
    return squares[0] * (squares[0] / (mad(0.01, squares[1], squares[0]) + TINY));
}

/* The squared error of a step over its allowance. */
INLINE vec squared_error(Engine *e, const LaneControl *control, Workspace *space, const Step *step,
                         vec *scale, real tol)
{
    const int size = POINT_SIZE(VECTORS(e->k));
    const vec *errors = e->scratch[space - e->spaces];
    vec state[2] = {splat(0.0), splat(0.0)}, vectors[2] = {splat(0.0), splat(0.0)},
        worst = splat(0.0);
    rescale(scale, space->trial.totals, step->from, step->to, STEP_SCALE_MEMORY);
    for (int i = 0; i < DIM; i++) {
        const vec noise =
            mad(4.0, noise_in_step(space->noise, i, step->length), EPSILON * vabs(step->to[i]));
        const vec allowed = mad(tol, scale[i], noise); /* whose inverse may overflow */
        const vec lift = pick(WHERE(allowed < 1.0 / LIFT), splat(LIFT), splat(1.0));
        const vec weight = step->length / (lift * allowed);
        for (int n = 0; n < TABLE_ESTIMATES; n++) {
            const vec error = weight * (lift * errors[n * size + i]);
            state[n] = mad(error, error, state[n]);
        }
        worst = mad(step->to[i], 0.0, worst);
    }
    weigh_vectors(e, control, step->to, errors, TABLE_ESTIMATES, vectors);
    const vec weight = step->length / vector_tolerance(e, control, step, space->noise, splat(tol));
    return mad(blend(vectors), weight * weight, worst + blend(state));
}

/* Where the ideal step is shrinking, as into a close encounter, assume that it goes on so. */
INLINE void choose_next_step(const Engine *e, LaneControl *control, mask tried, mask accepted,
                             vec h, vec error)
{
    const vec factor = pick(is_finite(error), step_factor(error + TINY), splat(0.0));
    const vec ideal = h * clamp(factor, LEAST_FACTOR, MOST_FACTOR);
    const mask is_cut_short = accepted & WHERE(h < 0.5 * control->limit);
    const vec trend = pick(accepted, clamp(ideal / control->ideal, 0.5, 1.0), splat(1.0));
    const vec limit = vmin(SAFETY * ideal * trend, splat(e->ceiling));
    control->limit = pick(tried & ~is_cut_short, limit, control->limit);
    control->longest = vmax(only(accepted, h), control->longest);
    control->ideal = pick(accepted & ~is_cut_short, ideal, control->ideal);
}

INLINE void plan_step(Engine *e, Block *block, Workspace *space, Step *step, vec *end)
{
    LaneControl *control = block->control;
    const vec start = space->trial.totals->elapsed, left = control->goal - start;
    vec limit = control->limit;
#if HAS_BUMPS
    if (!e->job->dt) limit = step_short_of_bumps(e, control, &space->trial, step->moved);
#endif
#if HAS_FEATURES
    if (!e->job->dt) limit = vmin(safe_step(e, control, start, space->trial.point), limit);
#endif
    vec length = left / steps_for(left, limit);
    step->is_hop = NOWHERE;
#if SWITCHES
    step->is_hop = step->moved & approach_switches(e, control, space, &length);
#else
    (void)e;
#endif
    *end = pick(WHERE(length >= left), control->goal, start + length);
    step->start = start;
    step->length = only(step->moved, *end - start); /* exactly what the clock will show */
}

/* Takes the step in the lanes where it is good. Returns those that can go on. */
INLINE mask conclude_step(Engine *e, Block *block, Workspace *space, Step *step, vec end, real tol)
{
    LaneControl *control = block->control;
    Accumulators *totals = space->trial.totals;
    const mask tried = step->moved;
    const vec error = squared_error(e, control, space, step, space->coarse, tol);
    mask accepted = tried & (e->job->dt ? EVERYWHERE : WHERE(error <= 1.0)), is_fair = tried;
#if SWITCHES
    is_fair &= avoids_switches(e, control, space, step) & ~step->is_hop;
    if (!e->job->dt) control->limit *= pick(tried & ~is_fair & ~accepted, splat(0.7), splat(1.0));
    if (any(step->is_hop)) hop(e, control, space, step);
#endif
    accepted &= is_fair;
    if (!e->job->dt) choose_next_step(e, control, is_fair, accepted, step->length, error);
    for (int i = 0; i < DIM; i++)
        totals->scale[i] = pick(accepted, space->coarse[i], totals->scale[i]);

    step->moved = accepted | (step->is_hop & is_running(totals));
    if (IS_WATCHED) {
        const mask ended = watch(e, control, &space->trial, step);
        end = pick(ended, step->start + step->length, end);
    }
    copy_where(step->moved, space->trial.point, step->to, POINT_SIZE(VECTORS(e->k)));
    totals->elapsed = pick(step->moved, end, totals->elapsed);
    totals->steps += only(step->moved, splat(1.0));
    const mask underflows = WHERE(control->limit < mad(8.0 * EPSILON, totals->elapsed, TINY));
    end_orbits(totals, tried & is_running(totals) & underflows, FAILED, STEP_UNDERFLOW);
    return tried & is_running(totals) & WHERE(totals->elapsed < control->goal);
}

/* Fails an orbit that would need more than about 1e13 steps, or that chatters at a switch. */
INLINE void check_headway(const Engine *e, LaneControl *control, Workspace *space, vec tries)
{
    Accumulators *totals = space->trial.totals;
    const mask arrived = WHERE(totals->elapsed >= control->goal);
    control->tries += tries;
    const mask due = WHERE(control->tries >= TRIES_IN_A_WINDOW);
    const vec least = mad(1e-9, totals->elapsed, mad(1e-3, control->limit, 1e-16 * e->span));
    const mask stalls = due & ~arrived & WHERE(totals->elapsed - control->milestone < least);
#if SWITCHES
    const mask crawls =
        due & ~arrived & WHERE(totals->elapsed - control->milestone < 1e-3 * e->span);
    if (any(crawls))
        end_orbits(totals, crawls & is_pinned(space) & is_running(totals), FAILED, SLIDING);
#endif
    end_orbits(totals, stalls & is_running(totals), FAILED, STALLED);
    control->milestone = pick(due | arrived, totals->elapsed, control->milestone);
    control->tries = only(~(due | arrived), control->tries);
}

/* A symplectic method comes next: leave to it the orbits whose energy is on its way beyond tol. */
INLINE void defer_drifting(const Engine *e, Accumulators *totals)
{
    const vec share = vmin(EARLY_DRIFT + totals->elapsed * (1.0 / e->span), splat(1.0));
    const mask drifts = WHERE(totals->energy_error > energy_allowance(totals, e->tol * share));
    end_orbits(totals, drifts & WHERE(totals->status != (real)FAILED), PENDING, NO_CAUSE);
}

OUTLINE void run_burst(Engine *e)
{
    const int count = busy_blocks(e);
    const real tol = TABLE_TOL_SHARE * pow(e->tol, TABLE_TOL_POWER);
    StepperState attempts[BLOCKS];
    Step steps[BLOCKS];
    vec ends[BLOCKS], tries[BLOCKS];
    for (int b = 0; b < count; b++) {
        Block *block = &e->running[b];
        Workspace *space = &e->spaces[b];
        copy(space->trial.point, block->now.point, e->snapshot_size);
        measure_noise(e, block->control, block->now.totals->elapsed, block->now.point,
                      space->noise);
        attempts[b] = stepper_state(e, b, block->control, space->moving, splat(0.0), splat(0.0));
        steps[b].from = attempts[b].from = space->trial.point;
        steps[b].to = space->moving;
        steps[b].moved = live_lanes(block);
        tries[b] = splat(0.0);
    }
    for (mask unfinished = EVERYWHERE; any(unfinished) && !is_cancelled(e);) {
        for (int b = 0; b < count; b++) {
            plan_step(e, &e->running[b], &e->spaces[b], &steps[b], &ends[b]);
            attempts[b].t = time_at(e, steps[b].start);
            attempts[b].h = only(~steps[b].is_hop, steps[b].length * e->job->direction);
            tries[b] += only(steps[b].moved, splat(1.0));
        }
        attempt(e, attempts, count);
        unfinished = NOWHERE;
        for (int b = 0; b < count; b++) {
            const mask goes_on =
                conclude_step(e, &e->running[b], &e->spaces[b], &steps[b], ends[b], tol);
            unfinished |= steps[b].moved = goes_on & WHERE(tries[b] < e->running[b].control->burst);
        }
    }
    for (int b = 0; b < count; b++) {
        Block *block = &e->running[b];
        Snapshot *trial = &e->spaces[b].trial;
        check_headway(e, block->control, &e->spaces[b], tries[b]);
        read_energy_into(e, block->control, trial->point, trial->totals);
        if (may_defer(e)) defer_drifting(e, trial->totals);
        settle(e, block, trial, live_lanes(block), trial->totals->steps - block->now.totals->steps);
    }
}
