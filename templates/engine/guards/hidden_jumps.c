/* The rates can jump where no switch shows it, as in sqrt(q sinh q). A step gets the orbit across,
 * but leaves out the kick that its deviation vectors are due.
 *
 * Such a jump lies where some function, such as that under the root, comes down to 0 and rises
 * again. If the ends of a step point to that, the place is found on the straight line between
 * them, and the rates on its two sides are compared. */
#pragma once
#include "engine/core/block.h"

typedef struct {
    vec value, slope; /* along the line, for its whole length */
} Touch;

INLINE void point_on_line(const Step *step, vec share, vec *point)
{
    for (int i = 0; i < DIM; i++) point[i] = mad(share, step->to[i] - step->from[i], step->from[i]);
}

OUTLINE void read_on_line(Engine *e, const LaneControl *control, const Step *step, vec share,
                          Touch *touches)
{
    vec *const line = e->row, *const point = e->row + DIM;
    for (int i = 0; i < DIM; i++) line[i] = step->to[i] - step->from[i];
    point_on_line(step, share, point);
    read_touches(MODEL(e, control), step->length * e->job->direction, line,
                 time_at(e, mad(share, step->length, step->start)), point, (vec *)touches);
}

/* Leaves how the rates change from `width` before the place to as far after it, and their size. */
COLD void change_across(Engine *e, const LaneControl *control, const Step *step, vec place,
                        real width, vec *change, vec *size)
{
    vec *const point = e->probe, *const rate = e->probe + POINT_SIZE(e->k);
    copy(point, step->from, POINT_SIZE(VECTORS(e->k)));
    for (int side = -1; side <= 1; side += 2) {
        const vec share = place + side * width;
        point_on_line(step, share, point);
        rates(MODEL(e, control), time_at(e, mad(share, step->length, step->start)), point, rate);
        for (int i = 0; i < DIM; i++) {
            change[i] = side < 0 ? rate[i] : rate[i] - change[i];
            size[i] = side < 0 ? vabs(rate[i]) : size[i] + vabs(rate[i]);
        }
    }
}

/* A jump is as large from near as from far. The wider pair of views is for a line so short that
 * rounding blurs the narrow one. */
COLD mask jumps_at_touch(Engine *e, const LaneControl *control, const Step *step, int m,
                         Touch *touches)
{
    vec place = splat(0.5), *const far = e->row, *const near = far + DIM, *const size = near + DIM;
    mask jumps = NOWHERE;
    for (real move = 0.25; move > 0.125 * JUMP_WIDTH; move *= 0.5) {
        read_on_line(e, control, step, place, touches);
        place += pick(WHERE(touches[m].slope > 0.0), splat(-move), splat(move));
    }
    for (real width = JUMP_WIDTH; width < 0.125; width *= 512.0) {
        change_across(e, control, step, place, 8.0 * width, far, size);
        change_across(e, control, step, place, width, near, size);
        for (int i = 0; i < DIM; i++)
            jumps |= WHERE(vabs(far[i] - near[i]) < 0.5 * vabs(near[i])) &
                     WHERE(vabs(near[i]) > LEAST_JUMP * size[i]);
    }
    return jumps;
}

/* Where no jump is likely, only the tiny steps that one would force on the run are looked at. */
OUTLINE void seek_hidden_jumps(Engine *e, const LaneControl *control, Accumulators *totals,
                               const Step *step)
{
    mask due = step->moved & ~step->is_hop;
    if (!SEEKS_JUMPS) due &= WHERE(control->limit < JUMP_RANGE * control->longest);
    if (!any(due)) return;
    Touch *const from = (Touch *)e->touches, *const to = from + TOUCHES;
    read_on_line(e, control, step, splat(0.0), from);
    read_on_line(e, control, step, splat(1.0), to);
    for (int m = 0; m < TOUCHES; m++) {
        /* For a parabola that touches 0, these two distances add up to 1/2. */
        const vec distances = to[m].value / to[m].slope - from[m].value / from[m].slope;
        const mask touches =
            due & WHERE(from[m].slope < 0.0) & WHERE(to[m].slope > 0.0) & WHERE(distances < 1.0);
        if (any(touches))
            end_orbits(totals, touches & jumps_at_touch(e, control, step, m, to + TOUCHES), FAILED,
                       HIDDEN_JUMP);
    }
}
