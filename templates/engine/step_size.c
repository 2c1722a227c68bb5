/* Choose one step for the whole of an orbit, and keep checking it.
 *
 * Two steps are compared with one of twice the length, in the state and the deviation vectors.
 * That is only a sample, so the energy is checked too: it remembers any rough passage. The step
 * changes seldom, since each change disturbs what a symplectic method conserves. */

#define AIMED_RATIO 0.6 /* a ratio is an error over its allowance */
#define REJECTED_RATIO 4.0
#define STEPS_BETWEEN_CHECKS 32.0
#define CHECKS_IN_A_REVIEW 8.0
#define MOST_RAISES 3.0
#define DEFERRED_RANGE 32.0 /* an orbit whose needs vary this much goes to the adaptive method */
#define BRIEF_RANGE 2.0    /* or this much, in a run of fewer steps than */
#define BRIEF_RUN 512.0
#define FAILED_RANGE 1e5

/* The factor on the step that would bring an error of this order to the aimed ratio. */
OUTLINE vec correction(vec ratio, int order)
{
    const vec factor = vexp(ln(vmax(splat(1e-30), ratio) * (1.0 / AIMED_RATIO)) * (-1.0 / order));
    return clamp(factor, 0.125, 4.0);
}

INLINE vec energy_ratio(const Engine *e, const Tally *tally, vec reference)
{
    const vec ratio =
        vabs(tally->energy - reference) / energy_allowance(tally, splat(0.5 * e->tol));
    return vmin(ratio, splat(DBL_MAX));
}

/* The desk holds the fine and the coarse step from `from`. Leaves the new scales in `tally`. */
OUTLINE vec doubling_ratio(Engine *e, const Plan *plan, Desk *desk, const vec *from, vec elapsed,
                           vec h, Tally *tally)
{
    /* The coarse step errs as much as this many fine ones. */
    const double allowed = e->tol * (2 << ORDER);
    vec *error = desk->coarse, *scale = e->row, square = splat(0.0), ratio = splat(0.0);
    for (int i = 0; i < POINT_SIZE(VECTORS(e->k)); i++) error[i] -= desk->fine[i];
    measure_noise(e, plan, elapsed, from, desk->noise);
    rescale(scale, tally->scale, from, desk->fine, 0.9);
    for (int i = 0; i < DIM; i++) {
        const vec noise = 16.0 * mad(vabs(from[i]), EPSILON, noise_in_step(desk->noise, i, h));
        const vec excess = (vabs(error[i]) - noise) / mad(allowed, scale[i], noise);
        ratio = pick(is_finite(excess), vmax(excess, ratio), splat(DBL_MAX));
        tally->scale[i] = scale[i];
    }
    weigh_vectors(e, desk->fine, error, 1, &square);
    return vmax((vsqrt(square) - 64.0 * EPSILON) * (1.0 / allowed), ratio);
}

/* Fills each desk's coarse point, or its fine one, from its block's `from`. */
OUTLINE void sample_steps(Engine *e, Block *blocks, int count, int is_fine, const vec *const *from,
                          const vec *elapsed, const vec *h)
{
    for (int b = 0; b < count; b++) {
        vec *point = is_fine ? e->desks[b].fine : e->desks[b].coarse;
        copy(point, from[b], POINT_SIZE(VECTORS(e->k)));
        const vec step = h[b] * (e->job->direction * (is_fine ? 1.0 : 2.0));
        aim(e, &e->legs[b], blocks[b].plan, point, time_at(e, elapsed[b]), step);
    }
    march(e, e->legs, count, 0, is_fine ? 2 : 1);
}

/* Every few checks: lengthen a step that is always too careful, and return the lanes whose step is
 * so in over three checks of four, but for rare passages that need it. */
INLINE mask review_checks(const Engine *e, Plan *plan, mask counted, vec ratio)
{
    /* Easy is where six times the step would do. Near rounding, any check looks so. */
    const double easy = e->tol < 1e-13 ? 0.0 : AIMED_RATIO * pow(6.0, -(ORDER + 1));
    plan->checks += only(counted, splat(1.0));
    plan->ease += only(counted, pick(WHERE(ratio < easy), splat(1.0), splat(-3.0)));
    plan->worst_check = vmax(only(counted, ratio), plan->worst_check);
    const mask due = WHERE(plan->checks >= CHECKS_IN_A_REVIEW);
    if (!any(due)) return NOWHERE;
    const vec factor = correction(2.0 * plan->worst_check, ORDER + 1);
    const mask raised = due & WHERE(factor > 1.5) & WHERE(plan->raises < MOST_RAISES);
    const mask is_wasteful = due & ~raised & WHERE(plan->ease >= CHECKS_IN_A_REVIEW);
    plan->limit = pick(raised, vmin(plan->limit * factor, splat(e->ceiling)), plan->limit);
    plan->longest = vmax(plan->limit, plan->longest);
    plan->raises += only(raised, splat(1.0));
    plan->checks = only(~due, plan->checks);
    plan->ease = only(~raised, plan->ease);
    plan->worst_check = only(~due, plan->worst_check);
    return is_wasteful;
}

/* Judges a burst of steps of length h, and returns the lanes in which it stands. */
OUTLINE mask judge_burst(Engine *e, Block *block, Desk *desk, mask checked, vec h)
{
    Plan *plan = block->plan;
    Tally *now = block->now.tally, *trial = desk->trial.tally;
    const mask live = live_lanes(block);
    vec local = splat(0.0);
    if (any(checked)) {
        local =
            only(checked, doubling_ratio(e, plan, desk, block->now.point, now->elapsed, h, trial));
        copy_where(~checked, trial->scale, now->scale, DIM);
    }
    const vec drift = energy_ratio(e, trial, plan->reference);
    const vec ratio = pick(has_finite_state(&desk->trial), vmax(local, drift), splat(DBL_MAX));
    const mask shrunk = live & WHERE(ratio > 1.0), stands = live & WHERE(ratio < REJECTED_RATIO);

    /* The reference follows slowly, to let through the random walk of rounding errors. */
    plan->reference += only(stands, trial->energy - plan->reference) * (1.0 / 16);
    plan->unchecked = only(stands & ~checked, plan->unchecked) +
                      pick(stands, trial->steps - now->steps, splat(STEPS_BETWEEN_CHECKS));
    if (any(shrunk)) {
        plan->limit =
            pick(shrunk, h * vmax(correction(ratio, ORDER + 1), splat(0.25)), plan->limit);
        plan->raises = pick(shrunk, splat(MOST_RAISES), plan->raises);
        const vec energy = pick(stands, trial->energy, now->energy);
        plan->reference = pick(shrunk & WHERE(drift > 1.0), energy, plan->reference);
    }
    const mask is_wasteful = review_checks(e, plan, checked & WHERE(2.0 * h > plan->limit), local);

    const double range = e->job->may_defer ? DEFERRED_RANGE : FAILED_RANGE;
    mask gives_up = live & WHERE(plan->limit * range < plan->longest);
    /* A lone rough passage, if the steps fall symmetrically about it, leaves no trace in the
     * energy. */
    const mask is_brief = WHERE(e->span < BRIEF_RUN * plan->limit);
    if (e->job->may_defer)
        gives_up |= live & is_brief & WHERE(plan->limit * BRIEF_RANGE < plan->longest);
    if (e->job->may_defer) gives_up |= live & is_wasteful & WHERE(now->elapsed < 0.5 * e->span);
    seal_fate(now, gives_up, e->job->may_defer ? PENDING : FAILED, STEP_TOO_UNEVEN);
    return stands & ~gives_up;
}
