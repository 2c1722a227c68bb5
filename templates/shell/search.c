/* The root nearest 0 on the branch, for any H.
 *
 * Each side of 0 is halved again and again, nearer half first, and an interval is dropped as soon
 * as its bounds show that it holds no such root. Halving the bits of a double, not its value,
 * assumes no scale. A root with no slope is kept in reserve, in case there is no other. */
#include <string.h>

#define FARTHEST 1e150
/* Bounds stay loose where terms cancel. After PROVEN halvings the search trusts the slopes at the
 * ends of a short interval, and after MOST it gives up. */
#define PROVEN_HALVINGS 4000
#define MOST_HALVINGS 20000
#define MOST_NOISE 1e-6

/* Signs are turned so that `gap` rises through the wanted root as `distance` from 0 grows. */
typedef struct { double distance, gap, slope, noise; } Point;

typedef struct {
    const Equation *equation;
    double side, root, reserve;
    int halvings;
} Search;

static Point point_at(const Search *search, double distance)
{
    const Equation *equation = search->equation;
    const Moving moving = moving_at(equation, search->side * distance);
    const double gap = equation->branch * search->side * (moving.value - equation->target);
    return (Point){distance, gap, equation->branch * moving.slope, moving.noise};
}

static double halfway(double near, double far)
{
    uint64_t a, b;
    memcpy(&a, &near, sizeof a), memcpy(&b, &far, sizeof b);
    a += (b - a) / 2;
    memcpy(&near, &a, sizeof a);
    return near;
}

static Point closer(Point a, Point b) { return fabs(a.gap) <= fabs(b.gap) || isnan(b.gap) ? a : b; }
static int crosses(Point a, Point b) { return a.gap < 0.0 && b.gap >= 0.0; }

/* Where terms cancel, rounding alone can make H cross any energy. A value of H means something only
 * if its error is small beside the energy, or beside how much H changes nearby. */
static int is_lost_in_rounding(const Search *search, Point point)
{
    const Equation *equation = search->equation;
    const double energy = fabs(equation->target) + equation->tolerance / DBL_EPSILON;
    if (point.distance == 0.0 || point.noise <= MOST_NOISE * energy) return 0;
    for (double factor = 0.5; factor < 2.5; factor += 0.3) {
        const Point other = point_at(search, factor * point.distance);
        if (most(point.noise, other.noise) <= MOST_NOISE * fabs(other.gap)) return 0;
    }
    return 1;
}

static void keep(Search *search, Point point, int has_slope)
{
    double *best = has_slope ? &search->root : &search->reserve;
    if (fabs(*best) <= point.distance || is_lost_in_rounding(search, point)) return;
    *best = search->side * point.distance;
}

/* Closes in on a crossing, by Newton's steps and halvings in turn. */
static Point refined(const Search *search, Point a, Point b)
{
    for (int turn = 0; b.gap != 0.0; turn++) {
        double next = halfway(a.distance, b.distance);
        if (next == a.distance) break;
        const Point best = closer(a, b);
        double newton = best.distance - best.gap / best.slope;
        if (newton == best.distance) newton = nextafter(newton, next);
        if (turn % 2 && a.distance < newton && newton < b.distance) next = newton;
        const Point point = point_at(search, next);
        *(point.gap < 0.0 ? &a : &b) = point;
    }
    return closer(a, b);
}

/* Judges an interval that cannot be halved, or on which H is constant. */
static void settle(Search *search, Point a, Point b, int is_rough)
{
    const Point best = closer(a, b);
    const double rise = least(a.slope, b.slope) * (b.distance - a.distance);
    const int is_joined = !is_rough || (rise > 0.0 && b.gap - a.gap <= rise + a.noise + b.noise);
    const int is_edge = isnan(a.gap) || isnan(b.gap);
    if (crosses(a, b) && is_joined)
        keep(search, best, best.slope > 0.0);
    else if (fabs(best.gap) <= search->equation->tolerance + (is_rough ? 0.0 : best.noise))
        keep(search, best, is_edge && best.slope > 0.0);
}

/* The bounds on the gap and its slope between two points. */
static Bounds bounds_between(const Search *search, Point a, Point b)
{
    const Equation *equation = search->equation;
    const range distances = {a.distance, b.distance, 0};
    const Bounds moving = moving_bounds(equation->t, equation->x, equation->par,
                                        search->side > 0.0 ? distances : range_neg(distances));
    range gap = range_sub(moving.value, exactly(equation->target));
    range slope = is_empty(moving.slope) ? (range){-INFINITY, INFINITY, 1} : moving.slope;
    if (equation->branch * search->side < 0.0) gap = range_neg(gap);
    if (equation->branch < 0.0) slope = range_neg(slope);
    if (gap.rough) return (Bounds){gap, slope};

    /* The mean value theorem is much the sharper on a short interval. */
    const double width = b.distance - a.distance;
    double rise = most(slope.high, 0.0) * width, fall = most(-slope.low, 0.0) * width;
    if (search->halvings > PROVEN_HALVINGS && width < a.distance / 2.0)
        rise = fall = fabs(b.gap - a.gap) + 2.0 * width * (fabs(a.slope) + fabs(b.slope));
    if (isfinite(a.gap) && isfinite(b.gap)) {
        gap.low = most(gap.low, most(a.gap - a.noise - fall, b.gap - b.noise - rise));
        gap.high = least(gap.high, least(a.gap + a.noise + rise, b.gap + b.noise + fall));
    }
    return (Bounds){gap, slope};
}

static void explore(Search *search, Point a, Point b)
{
    if (fabs(search->root) <= a.distance || search->halvings > MOST_HALVINGS) return;
    const Bounds bounds = bounds_between(search, a, b);
    const range gap = bounds.value, slope = bounds.slope;
    const double margin = search->equation->tolerance + least(a.noise, b.noise);
    const int may_cross = gap.low < 0.0 && gap.high >= 0.0 && slope.high > 0.0;
    const int may_touch = gap.low <= margin && gap.high >= -margin && slope.high >= 0.0;
    const int has_reserve = fabs(search->reserve) <= a.distance;
    if (!(may_cross || (may_touch && !has_reserve))) return;

    if (b.distance <= 2.0 * a.distance && is_lost_in_rounding(search, a) &&
        is_lost_in_rounding(search, b))
        return;

    const double middle = halfway(a.distance, b.distance);
    const int is_flat = !gap.rough && slope.low == 0.0 && slope.high == 0.0;
    if (!gap.rough && slope.low > 0.0 && !isnan(a.gap) && !isnan(b.gap)) {
        if (crosses(a, b)) keep(search, refined(search, a, b), 1);
    } else if (middle == a.distance || is_flat) {
        settle(search, a, b, gap.rough);
    } else {
        search->halvings++;
        const Point point = point_at(search, middle);
        explore(search, a, point);
        explore(search, point, b);
    }
}

static double root_of(const Equation *equation)
{
    Search search = {equation, 1.0, NAN, NAN, 0};
    const double farthest = least(1.001 * equation->half_period, FARTHEST);
    for (; search.side >= -1.0; search.side -= 2.0) {
        const Point origin = point_at(&search, 0.0);
        const int is_near = fabs(origin.gap) <= equation->tolerance + origin.noise;
        if (origin.gap == 0.0 && origin.slope > 0.0) return 0.0;
        if (is_near && !(origin.slope < 0.0)) keep(&search, origin, 0);
        search.halvings = 0;
        explore(&search, origin, point_at(&search, farthest));
    }
    return isnan(search.root) ? search.reserve : search.root;
}
