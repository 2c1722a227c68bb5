/* Interval arithmetic: bounds on the values that a formula takes, wherever it is defined.
 *
 * Rounding is monotonic, so with no outward rounding these bound the values as they are computed.
 * A range with NaN ends is empty. A `rough` one may hold a jump, a pole or an undefined point.
 * A condition is a range within [0, 1]. */
typedef struct { double low, high; int rough; } range;

#ifdef __GNUC__
#define RANGE static __attribute__((noinline, unused)) range
#else
#define RANGE static range
#endif
#define PI 3.141592653589793

/* Both ignore a NaN. */
static inline double least(double a, double b) { return a < b || b != b ? a : b; }
static inline double most(double a, double b) { return a > b || b != b ? a : b; }

static inline range exactly(double a) { return (range){a, a, a != a}; }
static inline int is_empty(range a) { return a.low != a.low; }
static inline int holds(range a, double point) { return a.low <= point && point <= a.high; }

RANGE spanning(double a, double b, double c, double d, int rough)
{
    const double low = least(least(a, b), least(c, d)), high = most(most(a, b), most(c, d));
    return (range){low, high, rough || isnan(a) || isnan(b) || isnan(c) || isnan(d)};
}

RANGE range_hull(range a, range b) { return spanning(a.low, a.high, b.low, b.high, 1); }
RANGE range_neg(range a) { return (range){-a.high, -a.low, a.rough}; }

RANGE range_add(range a, range b)
{
    return spanning(a.low + b.low, a.low + b.high, a.high + b.low, a.high + b.high,
                    a.rough || b.rough);
}

RANGE range_sub(range a, range b) { return range_add(a, range_neg(b)); }

RANGE range_mul(range a, range b)
{
    const range corners = spanning(a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high,
                                   a.rough || b.rough);
    const int is_zero_times_all = is_empty(corners) && a.low + b.low < a.high + b.high;
    return is_zero_times_all ? (range){0.0, 0.0, 1} : corners;
}

RANGE range_abs(range a)
{
    return holds(a, 0.0) ? (range){0.0, most(-a.low, a.high), a.rough} : a.low < 0.0 ? range_neg(a) : a;
}

RANGE range_square(range a)
{
    a = range_abs(a);
    return (range){a.low * a.low, a.high * a.high, a.rough};
}

RANGE range_div(range a, range b)
{
    range inverse = {1.0 / b.high, 1.0 / b.low, b.rough || holds(b, 0.0)};
    if (holds(b, 0.0) && b.low < 0.0) inverse.low = -INFINITY;
    if (holds(b, 0.0) && b.high > 0.0) inverse.high = INFINITY;
    return range_mul(a, inverse);
}

RANGE range_power(range a, range b)
{
    const range ends = spanning(pow(a.low, b.low), pow(a.low, b.high), pow(a.high, b.low),
                                pow(a.high, b.high), a.rough || b.rough);
    if (!holds(a, 0.0)) return ends;
    const double zero = a.low < 0.0 ? -0.0 : 0.0; /* an odd pole has a sign on each side */
    range all = range_hull(ends, spanning(pow(zero, b.low), pow(zero, b.high), pow(0.0, b.low),
                                          pow(0.0, b.high), 0));
    all.rough = ends.rough || b.low <= 0.0;
    return all;
}

RANGE monotonic(double (*function)(double), range a, double first, double last)
{
    if (!(a.high >= first && a.low <= last)) return exactly(NAN);
    const double start = function(most(a.low, first)), end = function(least(a.high, last));
    return spanning(start, end, start, end, a.rough || a.low < first || a.high > last);
}

#define range_cosh(a) monotonic(cosh, range_abs(a), 0.0, INFINITY)
#define range_sqrt(a) monotonic(sqrt, a, 0.0, INFINITY)

RANGE range_floor(range a)
{
    return (range){floor(a.low), floor(a.high), a.rough || floor(a.low) != floor(a.high)};
}

/* A sine or a cosine. Over less than half a turn, its slope changes sign at most once. */
RANGE wave(double (*function)(double), double (*slope)(double), double sign, range a)
{
    if (is_empty(a)) return a;
    if (!(a.high - a.low < PI)) return (range){-1.0, 1.0, a.rough};
    const double start = function(a.low), end = function(a.high);
    const double before = sign * slope(a.low), after = sign * slope(a.high);
    return spanning(start, end, before > 0.0 && after < 0.0 ? 1.0 : start,
                    before < 0.0 && after > 0.0 ? -1.0 : start, a.rough);
}

#define range_sin(a) wave(sin, cos, 1.0, a)
#define range_cos(a) wave(cos, sin, -1.0, a)

RANGE range_atan2(range y, range x)
{
    const int meets_cut = x.low <= 0.0 && y.low < 0.0 && y.high >= 0.0;
    if (meets_cut) return (range){-PI, PI, 1};
    return spanning(atan2(y.low, x.low), atan2(y.low, x.high), atan2(y.high, x.low),
                    atan2(y.high, x.high), x.rough || y.rough || (holds(x, 0.0) && holds(y, 0.0)));
}

RANGE range_negative(range a) { return (range){a.high < 0.0 && !a.rough, a.low < 0.0, 0}; }
RANGE range_positive(range a) { return range_negative(range_neg(a)); }
RANGE range_isnan(range a) { return (range){is_empty(a), a.rough, 0}; }
RANGE range_not(range a) { return (range){1.0 - a.high, 1.0 - a.low, 0}; }
RANGE range_and(range a, range b) { return (range){a.low * b.low, a.high * b.high, 0}; }
RANGE range_or(range a, range b) { return (range){most(a.low, b.low), most(a.high, b.high), 0}; }

RANGE range_select(range condition, range yes, range no)
{
    return condition.low == 1.0 ? yes : condition.high == 0.0 ? no : range_hull(yes, no);
}
