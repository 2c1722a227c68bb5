/* A burst of equal steps. All lanes march together, and each is copied out at its own count. */

typedef struct {
    vec quota, end; /* the number of steps, and the elapsed time after them */
    mask checked;
} Stride;

/* Returns the step. Its multiples end exactly at the goal. */
INLINE vec plan_stride(Engine *e, Block *block, Desk *desk, Stride *stride)
{
    const Plan *plan = block->plan;
    const mask live = live_lanes(block);
    const vec elapsed = block->now.tally->elapsed, left = plan->goal - elapsed;
    const vec steps = steps_for(left, plan->limit), quota = vmin(steps, plan->burst);
    stride->quota = only(live, quota);
    stride->end = pick(WHERE(quota == steps), plan->goal, mad(quota, left / steps, elapsed));
    stride->checked = NOWHERE;
#if !IS_MAP
    if (!e->job->dt) stride->checked = live & WHERE(plan->unchecked >= STEPS_BETWEEN_CHECKS);
#endif
    copy(desk->trial.point, block->now.point, e->snapshot_size);
    copy(desk->moving, block->now.point, POINT_SIZE(VECTORS(e->k)));
    return only(live, (stride->end - elapsed) / quota);
}

/* The next count at which some lane needs attention, or 0 if all are through. */
INLINE int next_halt(const Stride *strides, int count, int done, int is_checked)
{
    vec nearest = splat(DBL_MAX);
    double halt = is_checked && done < 2 ? 2.0 : DBL_MAX;
    for (int b = 0; b < count; b++)
        nearest =
            pick(WHERE(strides[b].quota > (double)done), vmin(strides[b].quota, nearest), nearest);
    if (halt == DBL_MAX && !any(WHERE(nearest < DBL_MAX))) return 0;
    if (IS_WATCHED) return done + 1;
    EACH_LANE(l) halt = LANE(nearest, l) < halt ? LANE(nearest, l) : halt;
    return (int)halt;
}

INLINE void watch_stride(Engine *e, Block *block, Desk *desk, Stride *stride, vec h, int done)
{
    const vec start = mad((double)done - 1.0, h, block->now.tally->elapsed);
    const vec *from = done == 1 ? block->now.point : desk->before;
    Step step = {start, h, from, desk->moving, WHERE(stride->quota >= (double)done), NOWHERE};
    const mask ended = watch(e, block->plan, &desk->trial, &step);
    stride->quota = pick(ended, splat((double)done), stride->quota);
    stride->end = pick(ended, start + step.length, stride->end);
    if (done <= 2) stride->checked &= ~ended; /* the step was cut short */
}

OUTLINE void fixed_burst(Engine *e)
{
    const int count = busy_blocks(e), size = POINT_SIZE(VECTORS(e->k));
    Stride strides[BLOCKS];
    const vec *from[BLOCKS];
    vec h[BLOCKS], elapsed[BLOCKS];
    int is_checked = 0;
    for (int b = 0; b < BLOCKS; b++) {
        Block *block = &e->running[b];
        from[b] = block->now.point;
        elapsed[b] = block->now.tally->elapsed;
        h[b] = plan_stride(e, block, &e->desks[b], &strides[b]);
        is_checked |= any(strides[b].checked);
    }
#if IS_MAP
    (void)from;
#else
    if (is_checked) sample_steps(e, e->running, count, 0, from, elapsed, h);
#endif
    for (int b = 0; b < count; b++)
        aim(e, &e->legs[b], e->running[b].plan, e->desks[b].moving, time_at(e, elapsed[b]),
            h[b] * e->job->direction);

    for (int done = 0, halt; (halt = next_halt(strides, count, done, is_checked)); done = halt) {
        for (int b = 0; b < count && LOOKS_BACK && done; b++)
            copy(e->desks[b].before, e->desks[b].moving, size);
        march(e, e->legs, count, done, halt);
        for (int b = 0; b < count; b++) {
            Desk *desk = &e->desks[b];
            if (IS_WATCHED) watch_stride(e, &e->running[b], desk, &strides[b], h[b], halt);
            if (is_checked && halt == 2) copy(desk->fine, desk->moving, size);
            const mask is_through = WHERE(strides[b].quota == (double)halt);
            if (any(is_through)) copy_where(is_through, desk->trial.point, desk->moving, size);
        }
    }

    for (int b = 0; b < count; b++) {
        Block *block = &e->running[b];
        Snapshot *trial = &e->desks[b].trial;
        mask stands = live_lanes(block);
        trial->tally->elapsed = strides[b].end;
        trial->tally->steps += strides[b].quota;
        read_energy_into(e, block->plan, trial->point, trial->tally);
#if !IS_MAP
        if (!e->job->dt) stands = judge_burst(e, block, &e->desks[b], strides[b].checked, h[b]);
#endif
        settle(e, block, trial, stands, strides[b].quota);
    }
}
