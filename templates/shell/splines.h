/* Bounds on the splines of tables: in each cell, Taylor's polynomial about the middle is exact.
 * The names that end in _plain are those of special/spline.h. */

/* A range over more cells than this is left for the search to halve. */
#define MOST_CELLS 64

/* The end of the cell that begins at x or holds it. */
static double cell_end(const double *numbers, SplineAxis_plain axis, double x)
{
    double u;
    const double *knots = numbers + axis.knots, wrapped = spline_wrapped_plain(axis, x);
    int64_t next = spline_cell_plain(numbers, axis, x, &u) + 1;
    if (next < axis.cells && !(x + (knots[next] - wrapped) > x)) next++;
    if (next == axis.cells && !axis.is_periodic) return INFINITY;
    return most(x + (knots[next] - wrapped), nextafter(x, INFINITY));
}

RANGE where_tabulated(SplineAxis_plain axis, range x)
{
    const double first = axis.first - axis.slack, last = axis.last + axis.slack;
    if (axis.is_periodic && x.high - x.low >= axis.last - axis.first)
        return (range){axis.first, axis.last, x.rough};
    if (!axis.fails_outside || is_empty(x)) return x;
    if (x.high < first || x.low > last) return exactly(NAN);
    return (range){most(x.low, first), least(x.high, last), x.rough || x.low < first || x.high > last};
}

RANGE within_cell(Spline_plain spline, int by_x, int by_y, range x, range y)
{
    const double dx = 0.5 * (x.high - x.low), dy = 0.5 * (y.high - y.low);
    double middle = 0.0, stray = 0.0, along_x = 1.0;
    for (int i = 0; i == 0 || (by_x + i <= spline.x.degree && dx > 0.0); along_x *= dx / ++i) {
        double weight = along_x;
        for (int j = 0; j == 0 || (by_y + j <= spline.y.degree && dy > 0.0); weight *= dy / ++j) {
            const double slope = spline.y.cells
                ? vspline_surface_plain(spline, by_x + i, by_y + j, x.low + dx, y.low + dy)
                : vspline_curve_plain(spline, by_x + i, x.low + dx);
            if (i + j) stray += weight * fabs(slope);
            else middle = slope;
        }
    }
    if (!isfinite(middle + stray)) return (range){-INFINITY, INFINITY, 1};
    stray += (dx + dy > 0.0) * 4.0 * DBL_EPSILON * fabs(middle);
    return (range){middle - stray, middle + stray, 0};
}

RANGE range_spline_surface(Spline_plain spline, range by_x, range by_y, range x, range y)
{
    x = where_tabulated(spline.x, x), y = where_tabulated(spline.y, y);
    if (is_empty(x) || is_empty(y)) return exactly(NAN);
    range all = {NAN, NAN, x.rough || y.rough}, a = {x.low, x.low, 0}, b;
    int cells = 0;
    do {
        a = (range){a.high, least(x.high, cell_end(spline.numbers, spline.x, a.high)), 0};
        b.high = y.low;
        do {
            if (++cells > MOST_CELLS) return (range){-INFINITY, INFINITY, 1};
            const double end = spline.y.cells ? cell_end(spline.numbers, spline.y, b.high) : y.high;
            b = (range){b.high, least(y.high, end), 0};
            all = joined(all, within_cell(spline, (int)by_x.low, (int)by_y.low, a, b));
        } while (b.high < y.high);
    } while (a.high < x.high);
    return (range){all.low, all.high, all.rough};
}

RANGE range_spline_curve(Spline_plain spline, range count, range x)
{
    return range_spline_surface(spline, count, exactly(0.0), x, exactly(0.0));
}
