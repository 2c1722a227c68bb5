/* The stepper interface: how a point moves by a given step. Choosing that step is not its job.
 *
 * A kernel holds one stepper, from templates/steppers. It moves the state, the work and the
 * deviation vectors together, and may take several blocks in turn to hide its latencies. Lanes
 * whose h is 0 are idle. A step that cannot be taken leaves NaN. */
#pragma once
#include "engine/core/block.h"

/* How many vec of `scratch` one StepperState needs. */
INLINE size_t scratch_size(const Engine *e);

#if IS_ADAPTIVE

/* One step from `from` into `point`. Leaves at the start of `scratch` its TABLE_ESTIMATES error
 * estimates, each a point, and divided by h. */
static void attempt(Engine *e, const StepperState *states, int count);

#else

/* Works out what depends on h alone. Called before any of the others. */
static void prepare(Engine *e, const StepperState *state);

/* Moves `point` in place, by the steps numbered from `first` to before `last`; 0 starts at t. */
static void advance(Engine *e, const StepperState *states, int count, int first, int last);

/* A stepper declared with `converts` may work in variables of its own, as a processed method
 * does. They may depend on h. `convert` takes `point`, at the time t, into them or out again. */
enum { INWARD, OUTWARD };
INLINE int converts(const Engine *e);
INLINE void convert(Engine *e, const StepperState *states, int count, int way);

#endif

#include STEPPER

/* ---- What the engine builds on these ---- */

INLINE StepperState stepper_state(Engine *e, int b, const LaneControl *control, vec *point, vec t,
                                  vec h)
{
    return (StepperState){control, NULL, point, t, h, e->scratch[b]};
}

#if !IS_ADAPTIVE
#if !CONVERTS
INLINE int converts(const Engine *e) { return (void)e, 0; }
INLINE void convert(Engine *e, const StepperState *states, int count, int way)
{
    (void)e, (void)states, (void)count, (void)way;
}
#endif

INLINE void convert_after(Engine *e, const StepperState *states, int count, int way, real steps)
{
    StepperState later[BLOCKS];
    if (!converts(e)) return;
    for (int b = 0; b < count; b++) later[b] = states[b], later[b].t += steps * states[b].h;
    convert(e, later, count, way);
}

/* From the system's variables to the system's variables. */
OUTLINE void take_steps(Engine *e, const StepperState *states, int count, int steps)
{
    for (int b = 0; b < count; b++) prepare(e, &states[b]);
    convert(e, states, count, INWARD);
    advance(e, states, count, 0, steps);
    convert_after(e, states, count, OUTWARD, steps);
}
#endif

/* Dense output: the point at `offset` into one lane's step. It is a true, shorter step, and so as
 * accurate as the integrator. */
INLINE void point_within(Engine *e, const LaneControl *control, const Step *step, int lane,
                         real offset, vec *point)
{
    const vec h = only(step->moved, splat(offset * e->job->direction));
    StepperState state = stepper_state(e, BLOCKS, control, point, time_at(e, step->start), h);
    state.from = step->from;
    if (LANE(step->is_hop, lane)) {
        copy(point, step->to, POINT_SIZE(VECTORS(e->k)));
        for (int i = 0; i < DIM; i++)
            point[i] = mad(offset / step->length, step->to[i] - step->from[i], step->from[i]);
        return;
    }
#if IS_ADAPTIVE
    attempt(e, &state, 1);
#else
    copy(point, step->from, POINT_SIZE(VECTORS(e->k)));
    take_steps(e, &state, 1, 1);
#endif
}
