/* The splines of tables, as symbolic/tables lays them out: a polynomial for each cell.
 *
 * All of a Spline but its numbers is known when the code is compiled. So the loops unroll, the
 * tests vanish, and a value and its derivatives share the search and the loads. */
#pragma once
#include "special/common.h"

#ifdef __GNUC__
#define SPLINE_LOOP _Pragma("GCC unroll 8") for
#else
#define SPLINE_LOOP for
#endif
#define MOST_SPLINE_TERMS 8

typedef struct {
    int degree, is_even, is_periodic, fails_outside;
    int64_t cells, knots, paces, guide; /* the last three are places among the numbers */
    double first, last, slack, scale;
    double offset; /* this and the rest are for uneven knots: see Guide in axis.py */
    int shift, depth;
    int64_t base;
} SplineAxis;

typedef struct { const double *numbers; SplineAxis x, y; } Spline;

INLINE vec spline_gather(const double *numbers, mask places)
{
    vec found = splat(0.0);
    SPLINE_LOOP (int l = 0; l < LANES; l++) LANE(found, l) = numbers[LANE(places, l)];
    return found;
}

#if defined(__has_builtin) && (LANES == 4 || LANES == 8)
#if __has_builtin(__builtin_shufflevector)
#define SPLINE_LOADS_PAIRS
#endif
#endif

/* For each lane, `count` numbers in a row from `stride` times its place. */
INLINE void spline_row(const double *numbers, mask places, int stride, int count, vec *found)
{
    const double *rows[LANES];
    int k = 0;
    SPLINE_LOOP (int l = 0; l < LANES; l++) rows[l] = numbers + LANE(places, l) * stride;
#ifdef SPLINE_LOADS_PAIRS
    SPLINE_LOOP (; k + 1 < count; k += 2) {
        typedef double two_numbers __attribute__((vector_size(16)));
        two_numbers p[LANES];
        SPLINE_LOOP (int l = 0; l < LANES; l++) memcpy(p + l, rows[l] + k, sizeof *p);
#define TWO_PAIRS(l) __builtin_shufflevector(p[l], p[l + 2], 0, 1, 2, 3)
#if LANES == 4
        found[k] = __builtin_shufflevector(TWO_PAIRS(0), TWO_PAIRS(1), 0, 4, 2, 6);
        found[k + 1] = __builtin_shufflevector(TWO_PAIRS(0), TWO_PAIRS(1), 1, 5, 3, 7);
#else
        const vec even = __builtin_shufflevector(TWO_PAIRS(0), TWO_PAIRS(4), 0, 1, 2, 3, 4, 5, 6, 7);
        const vec odd = __builtin_shufflevector(TWO_PAIRS(1), TWO_PAIRS(5), 0, 1, 2, 3, 4, 5, 6, 7);
        found[k] = __builtin_shufflevector(even, odd, 0, 8, 2, 10, 4, 12, 6, 14);
        found[k + 1] = __builtin_shufflevector(even, odd, 1, 9, 3, 11, 5, 13, 7, 15);
#endif
    }
#endif
    SPLINE_LOOP (; k < count; k++) {
        found[k] = splat(0.0);
        SPLINE_LOOP (int l = 0; l < LANES; l++) LANE(found[k], l) = rows[l][k];
    }
}

INLINE vec spline_wrapped(SplineAxis axis, vec x)
{
    const double period = axis.last - axis.first;
    return axis.is_periodic ? nmad(vfloor((x - axis.first) * (1.0 / period)), period, x) : x;
}

/* The cell of x, which is the first for NaN, and in `u` the place of x from the cell's start. */
INLINE mask spline_cell(const double *numbers, SplineAxis axis, vec x, vec *u)
{
    x = spline_wrapped(axis, x);
    mask cell;
    if (axis.is_even) {
        /* On a knot either cell will do. The sum's lowest bits are the nearest whole number. */
        const vec place = (x - axis.first) * axis.scale;
        const vec held = vmin(vmax(place, splat(0.5)), splat((double)axis.cells - 0.5));
        const vec rounded = (held - 0.5) + 0x1p52;
        cell = bits_of(rounded) & INT32_MAX;
        *u = place - (rounded - 0x1p52);
    } else {
        const vec held = vmin(vmax(x, splat(axis.first)), splat(axis.last));
        cell = (mask)(ubits_of(held + axis.offset) >> axis.shift) - axis.base;
        SPLINE_LOOP (int l = 0; l < LANES; l++) {
            int64_t found = (int64_t)numbers[axis.guide + LANE(cell, l)];
            SPLINE_LOOP (int level = axis.depth - 1; level >= 0; level--) {
                const int64_t ahead = found + (INT64_C(1) << level);
                const int64_t next = ahead < axis.cells ? ahead : axis.cells - 1;
                found += (next - found) & -(int64_t)(LANE(held, l) >= numbers[axis.knots + next]);
            }
            LANE(cell, l) = found;
        }
        *u = x - spline_gather(numbers + axis.knots, cell);
    }
    const mask is_inside = WHERE(x >= axis.first - axis.slack) & WHERE(x <= axis.last + axis.slack);
    if (axis.fails_outside) *u = from_bits(bits_of(*u) | ~is_inside); /* all ones is a NaN */
    return cell;
}

/* Derivative `count` of the polynomial with the coefficients c. */
INLINE vec spline_polynomial(SplineAxis axis, int count, const vec *c, vec u)
{
    if (count >= axis.degree) {
        double factor = count == axis.degree;
        for (int k = 1; k <= count; k++) factor *= k * axis.scale;
        return mad(factor, c[axis.degree], 0.0 * u);
    }
    /* Horner's rule, which for each repetition leaves one more of Taylor's coefficients. */
    vec taylor[MOST_SPLINE_TERMS];
    double factor = 1.0;
    SPLINE_LOOP (int k = 0; k <= axis.degree; k++) taylor[k] = c[k];
    SPLINE_LOOP (int done = 0; done <= count; done++) {
        SPLINE_LOOP (int k = axis.degree - 1; k >= done; k--) taylor[k] = mad(taylor[k + 1], u, taylor[k]);
        if (done) factor *= done * axis.scale;
    }
    return factor * taylor[count];
}

/* A count of derivatives is the same in all lanes. */
INLINE vec vspline_curve(Spline spline, vec count, vec x)
{
    const int terms = spline.x.degree + 1;
    vec u, c[MOST_SPLINE_TERMS];
    spline_row(spline.numbers, spline_cell(spline.numbers, spline.x, x, &u), terms, terms, c);
    return spline_polynomial(spline.x, (int)LANE(count, 0), c, u);
}

INLINE vec vspline_surface(Spline spline, vec by_x, vec by_y, vec x, vec y)
{
    const int rows = spline.x.degree + 1, terms = spline.y.degree + 1;
    vec u, v, along_y[MOST_SPLINE_TERMS], c[MOST_SPLINE_TERMS];
    const mask row = spline_cell(spline.numbers, spline.x, x, &u) * spline.y.cells;
    const mask cell = row + spline_cell(spline.numbers, spline.y, y, &v);
    SPLINE_LOOP (int i = 0; i < rows; i++) {
        spline_row(spline.numbers + i * terms, cell, rows * terms, terms, c);
        along_y[i] = spline_polynomial(spline.y, (int)LANE(by_y, 0), c, v);
    }
    return spline_polynomial(spline.x, (int)LANE(by_x, 0), along_y, u);
}

INLINE vec vspline_density(Spline spline, vec which, vec x)
{
    const SplineAxis axis = LANE(which, 0) > 0.0 ? spline.y : spline.x;
    const double *knots = spline.numbers + axis.knots;
    vec u;
    const mask cell = spline_cell(spline.numbers, axis, x, &u);
    return 1.0 / (spline_gather(knots + 1, cell) - spline_gather(knots, cell));
}

INLINE vec vspline_pace(Spline spline, vec which, vec x)
{
    const SplineAxis axis = LANE(which, 0) > 0.0 ? spline.y : spline.x;
    vec u;
    const vec pace = spline_gather(spline.numbers + axis.paces, spline_cell(spline.numbers, axis, x, &u));
    const vec beyond = axis.is_periodic ? splat(0.0) : vmax(axis.first - x, x - axis.last);
    return pace / mad(pace, vmax(beyond, splat(0.0)) / 12.0, 1.0);
}

INLINE vec vspline_phase(Spline spline, vec which, vec x)
{
    (void)spline, (void)which, (void)x;
    return splat(0.0);
}
