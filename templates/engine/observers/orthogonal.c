/* OFLI: the largest ln |w_across| so far, where w_across is the part of the first vector across the flow f.
 *
 * Within a step, w and f are quintics. The part of w along f, however large, then has the same
 * error as f, and drops out. A map has no flow, so there all of w counts. */
#pragma once
#include "engine/observer.h"

#define PEAK_MARGIN 0.35    /* samples a quarter of a step apart miss a broad peak by far less */
#define FLAT_TOP 1e-3       /* three samples this alike put the top of a parabola within 1e-7 */
#define DEEPEST_ZOOM 44     /* down to the rounding of the time */

typedef struct {
    vec ofli;
    vec quintics[6][2 * DIM]; /* room to work in: for each power of the step's fraction, w then f */
} Orthogonal;

INLINE vec log_across(const Observation *o, vec square)
{
    return mad(0.5, vlog(square), o->snapshot->growth[0]);
}

#if IS_MAP

OUTLINE void track_orthogonal(const Observation *o, const Step *step)
{
    vec square = splat(0.0);
    for (int i = 0; i < DIM; i++) {
        vec w = V(step->to, 0, i);
#if IS_SCALED
        w = in_norm(o->control, i, w);
#endif
        square = mad(w, w, square);
    }
    *o->memory = pick(step->moved, vmax(log_across(o, square), *o->memory), *o->memory);
}

INLINE void start_orthogonal(const Observation *o) { (void)o; }

#else

/* Leaves the quintics from `from` to `to`. Returns where f turns by more than 60 degrees. */
OUTLINE mask fit_quintics(const Observation *o, vec start, vec length, const vec *from,
                          const vec *to)
{
    vec(*c)[2 * DIM] = ((Orthogonal *)o->memory)->quintics;
    const vec h = length * o->e->job->direction;
    vec largest = splat(TINY), first = splat(0.0), last = first, overlap = first;
    read_vector_and_flow(MODEL(o->e, o->control), time_at(o->e, start), from, c[0]);
    read_vector_and_flow(MODEL(o->e, o->control), time_at(o->e, start + length), to, c[3]);
#if IS_SCALED
    for (int n = 0; n < 6; n++)
        for (int i = 0; i < 2 * DIM; i++) c[n][i] = in_norm(o->control, i % DIM, c[n][i]);
#endif
    for (int i = DIM; i < 2 * DIM; i++) largest = vmax(vmax(vabs(c[0][i]), vabs(c[3][i])), largest);
    const vec inverse = 1.0 / largest; /* only the direction of f matters */
    UNROLLED_IF_SMALL for (int i = 0; i < 2 * DIM; i++) {
        const vec unit = i < DIM ? splat(1.0) : inverse, once = unit * h, twice = 0.5 * once * h;
        const vec value = c[0][i] * unit, slope = c[1][i] * once, bend = c[2][i] * twice;
        const vec end = c[3][i] * unit, gap = end - value - slope - bend;
        const vec slope_gap = c[4][i] * once - slope - 2.0 * bend;
        const vec bend_gap = c[5][i] * twice - bend;
        c[0][i] = value, c[1][i] = slope, c[2][i] = bend;
        c[3][i] = mad(10.0, gap, mad(-4.0, slope_gap, bend_gap));
        c[4][i] = mad(-15.0, gap, mad(7.0, slope_gap, -2.0 * bend_gap));
        c[5][i] = mad(6.0, gap, mad(-3.0, slope_gap, bend_gap));
        if (i < DIM) continue;
        first = mad(value, value, first), last = mad(end, end, last);
        overlap = mad(value, end, overlap);
    }
    return WHERE(4.0 * overlap * vabs(overlap) < first * last);
}

/* |w_across|^2 at the fraction u of the step. */
OUTLINE vec square_across(const Observation *o, vec u)
{
    vec(*c)[2 * DIM] = ((Orthogonal *)o->memory)->quintics;
    vec *w = o->e->row, *f = w + DIM;
    vec along = splat(0.0), speed = along, square = along;
    UNROLLED_IF_SMALL for (int i = 0; i < 2 * DIM; i++) {
        vec sum = c[5][i];
        UNROLLED for (int power = 4; power >= 0; power--) sum = mad(sum, u, c[power][i]);
        w[i] = sum;
    }
    for (int i = 0; i < DIM; i++) along = mad(w[i], f[i], along), speed = mad(f[i], f[i], speed);
    along = only(WHERE(speed > TINY), along / speed);
    for (int i = 0; i < DIM; i++) {
        const vec across = mad(-along, f[i], w[i]);
        square = mad(across, across, square);
    }
    return square;
}

/* Closes in on the peak near u. It is narrow where the flow turns sharply, as beside a saddle. */
OUTLINE vec climb(const Observation *o, mask active, vec u, vec best)
{
    const mask climbs = active;
    vec top = u;
    real width = 0.125;
    for (int zoom = 0; zoom < DEEPEST_ZOOM && any(active); zoom++, width *= 0.5) {
        const vec left = square_across(o, u - width), right = square_across(o, u + width);
        const vec side = pick(WHERE(right > left), u + width, u - width);
        const vec higher = vmax(left, right);
        const mask rises = WHERE(higher > best);
        const mask is_flat = WHERE(vmin(left, right) > (1.0 - FLAT_TOP) * best);
        const vec shift = 0.5 * width * (right - left) / (2.0 * best - left - right + TINY);
        top = pick(active, pick(rises, side, u + shift), top);
        active &= (rises & WHERE(side >= 0.0) & WHERE(side <= 1.0)) | (~rises & ~is_flat);
        u = pick(active & rises, side, u), best = pick(active & rises, higher, best);
    }
    return pick(climbs, vmax(square_across(o, clamp(top, 0.0, 1.0)), best), best);
}

OUTLINE void track_orthogonal(const Observation *o, const Step *step)
{
    vec *ofli = &((Orthogonal *)o->memory)->ofli, u = splat(0.0);
    const mask turns = fit_quintics(o, step->start, step->length, step->from, step->to);
    vec best = square_across(o, u);
    for (int quarter = 1; quarter <= 4; quarter++) {
        const vec square = square_across(o, splat(0.25 * quarter));
        /* Across a switch, only the two ends are points of the orbit. */
        const mask is_higher = WHERE(square > best) & (quarter < 4 ? ~step->is_hop : EVERYWHERE);
        best = pick(is_higher, square, best), u = pick(is_higher, splat(0.25 * quarter), u);
    }
    vec level = log_across(o, best);
    const mask is_near = step->moved & ~step->is_hop & (turns | WHERE(level > *ofli - PEAK_MARGIN));
    if (any(is_near)) level = log_across(o, climb(o, is_near, u, best));
    *ofli = pick(step->moved, vmax(level, *ofli), *ofli);
}

INLINE void start_orthogonal(const Observation *o)
{
    fit_quintics(o, splat(0.0), splat(0.0), o->snapshot->point, o->snapshot->point);
    *o->memory = log_across(o, square_across(o, splat(0.0)));
}

#endif

INLINE void write_orthogonal(const Observation *o, real *row)
{
    row[0] = LANE(*o->memory, o->lane) + 0.0;
}

static const Observer orthogonal_observer = {
    .memory = IS_MAP ? 1 : COUNT_OF(Orthogonal), .lasting = 1, .looks_back = !IS_MAP,
    .start = start_orthogonal, .step = track_orthogonal, .row = write_orthogonal,
};
