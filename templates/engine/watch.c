/* What needs every step, and not only the ends of bursts. */

#define IS_WATCHED (HAS_ESCAPE || HAS_SURFACE || TRACKS_GROWTH)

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
    return step->moved & ~is_running(trial->tally);
}
