/* What needs every step, and not only the ends of bursts. */

#define IS_WATCHED (HAS_ESCAPE || HAS_SURFACE || TRACKS_GROWTH || HAS_FEATURES)
/* Whether a step's start is needed after the first of a burst. */
#define LOOKS_BACK (IS_MAP ? TRACKS_GROWTH : HAS_ESCAPE || HAS_SURFACE || HAS_FEATURES)

#if HAS_FEATURES
/* The longest step that cannot leap over a bump or a pulse. Its floor lets exp(-1/x) reach x = 0.
 */
OUTLINE vec safe_step(Engine *e, const Plan *plan, vec elapsed, const vec *point)
{
    vec urgency;
    read_features(MODEL(e, plan), time_at(e, elapsed), point, &urgency);
    return mad(e->span, splat(1e-13),
               1.0 / vsqrt(vsqrt(only(is_finite(urgency), urgency) + DBL_MIN)));
}
#endif

/* Returns the lanes whose orbit ends in this step; there it cuts the step short. */
INLINE mask watch(Engine *e, const Plan *plan, Snapshot *trial, Step *step)
{
    (void)e, (void)plan;
#if HAS_ESCAPE && IS_MAP
    vec margin;
    read_escape(MODEL(e, plan), step->start, step->to, &margin);
    seal_fate(trial->tally, step->moved & WHERE(margin > 0.0), ESCAPED, NO_CAUSE);
#elif HAS_ESCAPE
    find_crossings(e, plan, trial->tally, step, 1);
#endif
#if HAS_SURFACE
    find_crossings(e, plan, trial->tally, step, 0);
#endif
#if TRACKS_GROWTH
    track_growth(e, plan, trial, step);
#endif
#if HAS_FEATURES && HAS_FIXED
    if (!e->is_adaptive && !e->job->dt) {
        const mask leaps =
            step->moved & WHERE(step->length > safe_step(e, plan, step->start, step->from));
        seal_fate(trial->tally, leaps, e->job->may_defer ? PENDING : FAILED, STEP_TOO_UNEVEN);
    }
#endif
    return step->moved & ~is_running(trial->tally);
}
