/* What needs every step, and not only the ends of bursts. */
#pragma once
#include "engine/core/observe.c"
#if FINDS_CROSSINGS
#include "engine/events/crossings.c"
#endif
#if TOUCHES
#include "engine/guards/hidden_jumps.c"
#endif

#define IS_WATCHED (HAS_ESCAPE || HAS_SURFACE || HAS_FEATURES || TOUCHES || OBSERVES_STEPS)
/* Whether a step's start is needed after the first of a burst. */
#define LOOKS_BACK (FINDS_CROSSINGS || HAS_FEATURES || TOUCHES || OBSERVERS_LOOK_BACK)

#if HAS_FEATURES
/* The longest step that cannot leap over a bump or a pulse. Its floor lets exp(-1/x) reach x = 0.
 */
OUTLINE vec safe_step(Engine *e, const LaneControl *control, vec elapsed, const vec *point)
{
    vec urgency;
    read_features(MODEL(e, control), time_at(e, elapsed), point, &urgency);
    return mad(e->span, splat(1e-13),
               1.0 / vsqrt(vsqrt(only(is_finite(urgency), urgency) + REAL_MIN)));
}
#endif

/* Returns the lanes whose orbit ends in this step; there it cuts the step short. */
INLINE mask watch(Engine *e, const LaneControl *control, Snapshot *trial, Step *step)
{
#if HAS_ESCAPE && IS_MAP
    vec margin;
    read_escape(MODEL(e, control), step->start, step->to, &margin);
    end_orbits(trial->totals, step->moved & WHERE(margin > 0.0), ESCAPED, NO_CAUSE);
#elif HAS_ESCAPE
    find_crossings(e, control, trial->totals, step, 1);
#endif
#if HAS_SURFACE
    find_crossings(e, control, trial->totals, step, 0);
#endif
#if TOUCHES
    seek_hidden_jumps(e, control, trial->totals, step);
#endif
    OBSERVE(step, of_block(e, n, control, trial), (&o, step))
#if HAS_FEATURES
    if (!IS_ADAPTIVE && !e->job->dt) {
        const mask leaps =
            step->moved & WHERE(step->length > safe_step(e, control, step->start, step->from));
        end_orbits(trial->totals, leaps, may_defer(e) ? PENDING : FAILED, STEP_TOO_UNEVEN);
    }
#endif
    return step->moved & ~is_running(trial->totals);
}
