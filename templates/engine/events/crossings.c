/* Find where a step crosses the surface of section, or the border of the escape region.
 *
 * A step whose readings leave doubt is halved until they do not, so a graze gives both its
 * crossings. Each look inside is a true, shorter step, and so as accurate as the integrator. */
#pragma once
#include "engine/core/log.c"
#include "engine/events/reading.c"
#include "engine/stepper.h"

typedef struct {
    Reading at;
    vec phase; /* of a periodic surface: positive near its true zeros */
    vec blur;  /* values within this are on the surface, as nearly as the clock can tell */
} Sample;

typedef struct {
    Engine *e;
    const LaneControl *control;
    Accumulators *totals;
    Step *step;
    int is_escape, lane;
} Search;

OUTLINE void read_sample(const Search *s, vec elapsed, const vec *point, Sample *sample)
{
    sample->phase = splat(1.0);
#if HAS_ESCAPE
    if (s->is_escape)
        read_escape(MODEL(s->e, s->control), time_at(s->e, elapsed), point, (vec *)sample);
#endif
#if HAS_SURFACE
    if (!s->is_escape)
        read_surface(MODEL(s->e, s->control), time_at(s->e, elapsed), point, (vec *)sample);
#endif
    sample->at.noise = only(is_finite(sample->at.noise), sample->at.noise);
    const vec tick = EPSILON * elapsed * vabs(sample->at.slope);
    sample->blur = NOISE_MARGIN * (sample->at.noise + only(is_finite(tick), tick));
}

/* Leaves in e->probe the point at `offset` into the step. */
OUTLINE void probe(const Search *s, real offset, Sample *sample)
{
    Engine *e = s->e;
    const Step *step = s->step;
    point_within(e, s->control, step, s->lane, offset, e->probe);
    read_sample(s, step->start + offset, e->probe, sample);
}

/* A step that ends on the surface has crossed it, and the next one has not. */
INLINE mask has_crossed(const Search *s, const Sample *from, const Sample *to)
{
    if (s->is_escape) return WHERE(to->at.value > 0.0);
    const mask was_off = WHERE(vabs(from->at.value) > from->blur);
    return was_off & WHERE(sign_of(from->at.value) * to->at.value <= to->blur);
}

/* The zero of a shape's quintic, as a fraction of its width. */
INLINE real estimate_root(const Shape *shape, int l)
{
    real at = LANE(shape->b[0], l) / (LANE(shape->b[0], l) - LANE(shape->b[5], l));
    for (int round = 0; round < 3; round++) {
        real b[6];
        for (int i = 0; i < 6; i++) b[i] = LANE(shape->b[i], l);
        for (int size = 5; size > 1; size--)
            for (int i = 0; i < size; i++) b[i] += at * (b[i + 1] - b[i]);
        const real better = at - (b[0] + at * (b[1] - b[0])) / (5.0 * (b[1] - b[0]));
        if (better > 0.0 && better < 1.0) at = better;
    }
    return at >= 0.0 && at <= 1.0 ? at : 1.0;
}

/* Halley's iteration within a bracket. Returns the offset of the probe, or NaN if the function
 * only jumps there. An escape aims just outside, so that its inequality holds at the end. */
OUTLINE real refine(const Search *s, real low, real high, real at, real trend)
{
    const int l = s->lane;
    const real width = ROOT_PRECISION * LANE(s->step->length, l);
    Sample sample;
    for (int round = 0; round < MOST_REFINEMENTS; round++) {
        probe(s, at, &sample);
        const real slope = s->e->job->direction * LANE(sample.at.slope, l);
        const real slack = LANE(sample.at.noise, l) + fabs(slope) * width + REAL_MIN;
        const real miss = LANE(sample.at.value, l) - (s->is_escape ? 2.0 * slack : 0.0);
        const int is_root =
            fabs(miss) <= slack + (s->is_escape ? 0.0 : NOISE_MARGIN * LANE(sample.at.noise, l));
        if (!s->is_escape && LANE(sample.phase, l) < -0.9) return NAN;
        if (is_root && (s->is_escape || trend * slope >= 0.0)) return at;
        if (!s->is_escape && LANE(s->step->is_hop, l)) return at;
        *(trend * miss > 0.0 ? &high : &low) = at;
        if (high - low < 0.01 * width) break;
        at -= miss / (slope - 0.5 * miss * LANE(sample.at.bend, l) / slope);
        if (!(at > low && at < high)) at = 0.5 * (low + high);
    }
    if (!s->is_escape) return NAN;
    probe(s, high, &sample);
    return high;
}

/* Returns whether the orbit ends at this crossing, which e->probe holds. */
OUTLINE int take_crossing(const Search *s, real offset)
{
    Engine *e = s->e;
    const int l = s->lane;
    const real start = LANE(s->step->start, l);
    if (!s->is_escape) {
        if (start == 0.0 && offset < START_WIDTH * LANE(s->step->length, l)) return 0;
        real *row = log_row(e->worker, &e->worker->crossings, 3 + DIM);
        if (!row) return 0;
        row[0] = LANE(s->control->orbit, l);
        row[1] = LANE(s->totals->crossings, l);
        row[2] = start + offset;
        for (int i = 0; i < DIM; i++) row[3 + i] = LANE(e->probe[i], l) + 0.0;
        LANE(s->totals->crossings, l) += 1.0;
        if (LANE(s->totals->crossings, l) != e->job->most_crossings) return 0;
    }
    LANE(s->totals->status, l) = s->is_escape ? ESCAPED : STOPPED;
    LANE(s->step->length, l) = offset;
    copy_lane(s->step->to, l, e->probe, l, POINT_SIZE(VECTORS(e->k)));
    return 1;
}

/* Takes one lane's crossings between two offsets in order, and returns whether its orbit ended. */
OUTLINE int search(const Search *s, real low, const Sample *from, real high, const Sample *to,
                   int depth)
{
    const int l = s->lane, wanted = s->is_escape ? 0 : s->e->job->crossing_direction;
    const real direction = s->e->job->direction;
    Shape shape;
    find_shape(&shape, &from->at, &to->at, splat((high - low) * direction));
    const mask crossed = has_crossed(s, from, to);
    const mask is_plain = shape.is_monotonic | (shape.keeps_sign & ~crossed) | s->step->is_hop;
    if (!LANE(is_plain, l) && depth < DEEPEST_HALVING && !is_cancelled(s->e)) {
        const real middle = 0.5 * (low + high);
        Sample sample;
        probe(s, middle, &sample);
        return search(s, low, from, middle, &sample, depth + 1) ||
               search(s, middle, &sample, high, to, depth + 1);
    }
    const real trend = LANE(from->at.value, l) > 0.0 ? -1.0 : 1.0;
    if (!LANE(crossed, l) || wanted * trend * direction < 0.0) return 0;
    if (!s->is_escape && trend * LANE(to->at.value, l) <= 0.0) { /* a landing, just short of it */
        Sample end;
        probe(s, high, &end);
        return LANE(end.phase, l) > 0.0 && take_crossing(s, high);
    }
    const real offset =
        refine(s, low, high, low + (high - low) * estimate_root(&shape, l), trend);
    return offset == offset && take_crossing(s, offset);
}

OUTLINE void find_crossings(Engine *e, const LaneControl *control, Accumulators *totals, Step *step,
                            int is_escape)
{
    Search s = {e, control, totals, step, is_escape, 0};
    Sample from, to;
    Shape shape;
    read_sample(&s, step->start, step->from, &from);
    read_sample(&s, step->start + step->length, step->to, &to);
    find_shape(&shape, &from.at, &to.at, step->length * e->job->direction);
    const mask is_unclear = ~(shape.keeps_sign | shape.is_monotonic);
    const mask suspect = step->moved & (has_crossed(&s, &from, &to) | is_unclear);
    if (any(suspect))
        for (; s.lane < LANES; s.lane++)
            if (LANE(suspect, s.lane)) search(&s, 0.0, &from, LANE(step->length, s.lane), &to, 0);
}
