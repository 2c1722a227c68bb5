/* Bounds on a function of which only its course is declared (symbolic/graph/functions). */

#define SAMPLES 9

/* `f` takes its arguments in `v`, of which the last is the one that varies here. */
typedef struct {
    double (*f)(const double *v);
    double *v, *last;
    double first_defined, last_defined, first_turn, last_turn, stride;
} Course;

static double value_at(const Course *course, double x)
{
    *course->last = x;
    return course->f(course->v);
}

RANGE between_ends(const Course *course, double low, double high)
{
    const double start = value_at(course, low), end = value_at(course, high);
    if (isnan(start) != isnan(end)) return (range){-INFINITY, INFINITY, 1};
    return spanning(start, end, start, end, 0);
}

/* Between samples a smooth function strays by an eighth of their second difference. */
RANGE sampled(const Course *course, double low, double high)
{
    if (high - low > course->stride) return (range){-INFINITY, INFINITY, 1};
    double y[SAMPLES], stray = 0.0;
    range all = exactly(y[0] = value_at(course, low));
    for (int i = 1; i < SAMPLES; i++) {
        y[i] = value_at(course, i + 1 < SAMPLES ? low + i * (high - low) / (SAMPLES - 1) : high);
        all = spanning(all.low, all.high, y[i], y[i], all.rough || isinf(y[i]));
        if (i > 1) stray = most(stray, fabs((y[i] - y[i - 1]) - (y[i - 1] - y[i - 2])));
    }
    if (is_empty(all) || all.low == all.high) return all;
    /* Samples that bend as much as they span may lie about a pole. */
    if (all.rough || stray > 0.5 * (all.high - all.low) + 0x1p-40 * fabs(all.high))
        return (range){-INFINITY, INFINITY, 1};
    return (range){all.low - stray, all.high + stray, 0};
}

RANGE joined(range a, range b)
{
    return spanning(a.low, a.high, b.low, b.high, a.rough || b.rough);
}

RANGE along_course(const Course *course, range x)
{
    const double low = most(x.low, course->first_defined), high = least(x.high, course->last_defined);
    if (is_empty(x) || !(low <= high)) return exactly(NAN);
    const double first = most(low, course->first_turn), last = least(high, course->last_turn);
    range y;
    if (first <= last && low < high) {
        y = sampled(course, first, last);
        if (low < first) y = joined(y, between_ends(course, low, first));
        if (last < high) y = joined(y, between_ends(course, last, high));
    } else {
        y = between_ends(course, low, high);
    }
    y.rough |= x.rough || x.low < low || x.high > high;
    return y;
}

/* An earlier argument that varies too is taken at its ends if the function is monotonic. */
RANGE bounded(const Course *course, const range *args, int count)
{
    if (count == 0) return along_course(course, args[course->last - course->v]);
    const range a = args[count - 1];
    if (is_empty(a)) return a;
    if (a.low < a.high && course->first_turn <= course->last_turn)
        return (range){-INFINITY, INFINITY, 1};
    course->v[count - 1] = a.low;
    range y = bounded(course, args, count - 1);
    if (a.low < a.high) {
        course->v[count - 1] = a.high;
        const range other = bounded(course, args, count - 1);
        y = is_empty(y) == is_empty(other) ? joined(y, other) : (range){-INFINITY, INFINITY, 1};
    }
    y.rough |= a.rough;
    return y;
}
