/* FLI and MEGNO, from L(s) = ln |w(s)| for the first deviation vector, at the elapsed time s.
 *
 * `fli` is the largest L, and `megno_area` the integral, or for a map the sum, of MEGNO's Y. */
#pragma once
#include "engine/observer.h"

typedef struct {
    vec fli, area, megno_area, half_y;
#if !IS_MAP
    vec peak, square, level, trend[3 * DIM];
#endif
} Growth;

#if IS_MAP

INLINE vec log_length(const vec *w)
{
    vec square = splat(0.0);
    for (int i = 0; i < DIM; i++) square = mad(w[i], w[i], square);
    const mask is_tiny = WHERE(square < TINY);
    const vec usual = 0.5 * vlog(square);
    return any(is_tiny) ? pick(is_tiny, ln(length_of(w, DIM, 1)), usual) : usual;
}

/* `area` is the sum of n (L_n - L_n-1), so that Y = 2 area / n. */
OUTLINE void track_growth(const Observation *o, const Step *step)
{
    Growth *totals = (Growth *)o->memory;
    vec *const from = o->e->row, *const to = from + DIM;
    for (int i = 0; i < DIM; i++) {
        from[i] = in_norm(o->control, i, V(step->from, 0, i));
        to[i] = in_norm(o->control, i, V(step->to, 0, i));
    }
    const vec before = log_length(from), after = log_length(to), n = step->start + 1.0;
    /* A vector that has been sent to 0 stays there, even if the exponents get a new one. */
    const mask counts = step->moved & WHERE(totals->area >= -REAL_MAX);
    totals->fli = pick(counts, vmax(after + o->snapshot->growth[0], totals->fli), totals->fli);
    totals->area += only(counts, n * (after - before));
    totals->megno_area += only(step->moved, 2.0 * totals->area / n);
}

#else

/* The end of one step is the start of the next, so w and its two derivatives are kept. */
INLINE void read_trend(const Observation *o, vec elapsed, const vec *point, vec *trend)
{
    read_deviation(MODEL(o->e, o->control), time_at(o->e, elapsed), point, trend + DIM);
    UNROLLED_IF_SMALL for (int i = 0; i < DIM; i++) trend[i] = V(point, 0, i);
    for (int n = 0; n < 3 * DIM && IS_SCALED; n++)
        trend[n] = in_norm(o->control, n % DIM, trend[n]);
}

/* The top of the quartic with these three values and two slopes, on a step from -1 to 1. */
INLINE vec highest(vec first, vec middle, vec last, vec first_slope, vec last_slope)
{
    const vec even = mad(0.5, first + last, -middle), odd = 0.5 * (last - first);
    const vec c4 = mad(0.25, last_slope - first_slope, -even), c2 = even - c4;
    const vec c3 = mad(0.25, last_slope + first_slope, -0.5 * odd), c1 = odd - c3;
    vec u = clamp(-0.5 * odd / even, -1.0, 1.0);
    const vec slope = mad(u, mad(u, mad(u, 4.0 * c4, 3.0 * c3), 2.0 * c2), c1);
    u = clamp(u - slope / mad(u, mad(u, 12.0 * c4, 6.0 * c3), 2.0 * c2), -1.0, 1.0);
    return vmax(mad(u, mad(u, mad(u, mad(u, c4, c3), c2), c1), middle), middle);
}

/* `area` is the integral of L, so that Y = 2 (L - area / s). Both integrals are Simpson's, with w
 * in the middle of the step from a quintic. `peak` is the largest |w|^2 of the burst. */
OUTLINE void track_growth(const Observation *o, const Step *step)
{
    Growth *totals = (Growth *)o->memory;
    vec *restrict old = totals->trend, *restrict now = o->e->row;
    const vec length = step->length, h = only(~step->is_hop, length * o->e->job->direction);
    if (!any(WHERE(totals->square > 0.0))) { /* a new burst, with w a unit vector again */
        read_trend(o, step->start, step->from, old);
        totals->peak = totals->square = splat(1.0);
        totals->level = o->snapshot->growth[0];
    }
    read_trend(o, step->start + length, step->to, now);
    vec middle = splat(0.0), last = middle, first_slope = middle, last_slope = middle;
    UNROLLED_IF_SMALL for (int i = 0; i < DIM; i++) {
        const vec bends = old[2 * DIM + i] + now[2 * DIM + i], slopes = old[DIM + i] - now[DIM + i];
        const vec twice = mad(0.3125 * h, mad(0.1 * h, bends, slopes), old[i] + now[i]);
        middle = mad(twice, twice, middle);
        last = mad(now[i], now[i], last);
        first_slope = mad(old[i], old[DIM + i], first_slope);
        last_slope = mad(now[i], now[DIM + i], last_slope);
        for (int n = i; n < 3 * DIM; n += DIM) old[n] = pick(step->moved, now[n], old[n]);
    }
    middle *= 0.25;
    vec peak = vmax(last, totals->peak);
    const mask turns =
        WHERE(h * first_slope > 0.0) & WHERE(h * last_slope < 0.0) & WHERE(middle > 0.5 * peak);
    if (any(turns & step->moved))
        peak = vmax(
            only(turns, highest(totals->square, middle, last, h * first_slope, h * last_slope)),
            peak);

    const vec halfway = mad(0.5, vlog(middle), o->snapshot->growth[0]),
              level = mad(0.5, vlog(last), o->snapshot->growth[0]);
    const vec half_area =
        mad(length * (1.0 / 24), mad(5.0, totals->level, mad(8.0, halfway, -level)), totals->area);
    const vec area =
        mad(length * (1.0 / 6), mad(4.0, halfway, totals->level + level), totals->area);
    const vec middle_y = halfway - half_area / mad(0.5, length, step->start),
              y = level - area / (step->start + length);
    const mask counts = step->moved & WHERE(length > 0.0);
    totals->megno_area += only(counts, length * (1.0 / 3) * mad(4.0, middle_y, totals->half_y + y));
    totals->half_y = pick(counts, y, totals->half_y);
    totals->area = pick(counts, area, totals->area);
    totals->level = pick(counts, level, totals->level);
    totals->square = pick(counts, last, totals->square);
    totals->peak = pick(counts, peak, totals->peak);
}

#endif

INLINE void close_growth_burst(const Observation *o)
{
#if IS_MAP
    (void)o;
#else
    Growth *totals = (Growth *)o->memory;
    totals->fli = vmax(mad(0.5, ln(totals->peak), o->snapshot->growth[0]), totals->fli);
    totals->square = splat(0.0);
#endif
}

INLINE void write_growth(const Observation *o, real *row)
{
    const Growth *totals = (const Growth *)o->memory;
    const real elapsed = LANE(o->snapshot->totals->elapsed, o->lane);
    row[0] = LANE(totals->fli, o->lane) + 0.0;
    row[1] = elapsed ? LANE(totals->megno_area, o->lane) / elapsed + 0.0 : 0.0;
}

static const Observer growth_observer = {
    .memory = COUNT_OF(Growth), .lasting = 4, .looks_back = IS_MAP,
    .step = track_growth, .burst = close_growth_burst, .row = write_growth,
};
