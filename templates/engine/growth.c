/* FLI and MEGNO, from L(s) = ln |w(s)| for the first deviation vector, at the elapsed time s.
 *
 * `fli` is the largest L, and `megno_area` the integral, or for a map the sum, of MEGNO's Y. */

#if IS_MAP

/* `area` is the sum of n (L_n - L_n-1), so that Y = 2 area / n. */
OUTLINE void track_growth(Engine *e, const Plan *plan, Snapshot *trial, const Step *step)
{
    Tally *tally = trial->tally;
    vec before = splat(0.0), after = splat(0.0);
    (void)e, (void)plan;
    for (int i = 0; i < DIM; i++) {
        before = mad(V(step->from, 0, i), V(step->from, 0, i), before);
        after = mad(V(step->to, 0, i), V(step->to, 0, i), after);
    }
    const vec n = step->start + 1.0, level = mad(0.5, vlog(after), trial->growth[0]);
    tally->fli = pick(step->moved, vmax(level, tally->fli), tally->fli);
    tally->area += only(step->moved & WHERE(before > 0.0), 0.5 * n * vlog(after / before));
    tally->megno_area += only(step->moved, 2.0 * tally->area / n);
}

#else

/* Steps are long, so w is interpolated by a quintic at Lobatto's five nodes. */
#define NODES 5
#define NEAR_THE_RECORD 0.1 /* L can rise this far between nodes */

static const double lobatto_nodes[NODES] = {0.0, 0.17267316464601143, 0.5, 0.8273268353539885, 1.0};
/* From values at the nodes: the integrals up to each later node, and the quartic's coefficients. */
static const double lobatto_integrals[NODES - 1][NODES] = {
    {0.0677284321861569, 0.11974476934341169, -0.021735721866558113, 0.010635824225415492, -0.0037001392424145306},
    {0.040625, 0.30318418332304276, 0.17777777777777778, -0.030961961100820556, 0.009375},
    {0.053700139242414534, 0.2615863979968067, 0.37729127742211366, 0.15247745287881054, -0.017728432186156898},
    {0.05, 0.2722222222222222, 0.35555555555555557, 0.2722222222222222, 0.05},
};
static const double lobatto_powers[NODES - 1][NODES] = {
    {-10.0, 13.51300497744848, -5.333333333333333, 2.8203283558848535, -1.0},
    {30.0, -56.872348265678774, 42.666666666666664, -24.794318400987894, 9.0},
    {-35.0, 76.02600995489696, -74.66666666666667, 54.64065671176971, -21.0},
    {14.0, -32.666666666666664, 37.333333333333336, -32.666666666666664, 14.0},
};

INLINE vec over_nodes(const double *weights, const vec *values)
{
    vec sum = weights[0] * values[0];
    UNROLLED for (int n = 1; n < NODES; n++) sum = mad(weights[n], values[n], sum);
    return sum;
}

/* |w|^2 at the nodes. */
INLINE void interpolate_squares(Engine *e, const Plan *plan, const Step *step, vec *squares)
{
    vec *first = e->row, *last = e->row + 2 * DIM;
    const vec h = only(~step->is_hop, step->length * e->job->direction);
    read_deviation(MODEL(e, plan), time_at(e, step->start), step->from, first);
    read_deviation(MODEL(e, plan), time_at(e, step->start + step->length), step->to, last);
    UNROLLED for (int n = 0; n < NODES; n++) squares[n] = splat(0.0);
    for (int i = 0; i < DIM; i++) {
        const vec w0 = V(step->from, 0, i), w1 = V(step->to, 0, i);
        UNROLLED for (int n = 1; n < NODES - 1; n++) {
            const double u = lobatto_nodes[n], v = 1.0 - u;
            const vec bends = mad(0.5 * u * u * v * v * v, first[DIM + i], (0.5 * u * u * u * v * v) * last[DIM + i]);
            const vec slopes = mad(u * v * v * v * (1.0 + 3.0 * u), first[i], (-u * u * u * v * (1.0 + 3.0 * v)) * last[i]);
            const vec ends = mad(u * u * u * (10.0 - 15.0 * u + 6.0 * u * u), w1 - w0, w0);
            const vec w = mad(h, mad(h, bends, slopes), ends);
            squares[n] = mad(w, w, squares[n]);
        }
        squares[0] = mad(w0, w0, squares[0]);
        squares[NODES - 1] = mad(w1, w1, squares[NODES - 1]);
    }
}

/* The top of the quartic through the nodes, by Newton's method from the highest of them. */
OUTLINE vec highest_square(const vec *squares)
{
    vec top = squares[0], u = splat(0.0), c[NODES - 1];
    for (int n = 1; n < NODES; n++) {
        u = pick(WHERE(squares[n] > top), splat(lobatto_nodes[n]), u);
        top = vmax(squares[n], top);
        c[n - 1] = over_nodes(lobatto_powers[n - 1], squares);
    }
    for (int round = 0; round < 2; round++) {
        const vec slope = mad(u, mad(u, mad(u, 4.0 * c[3], 3.0 * c[2]), 2.0 * c[1]), c[0]);
        const vec bend = mad(u, mad(u, 12.0 * c[3], 6.0 * c[2]), 2.0 * c[1]);
        u = clamp(u - only(WHERE(bend < 0.0), slope / bend), 0.0, 1.0);
    }
    return vmax(mad(u, mad(u, mad(u, mad(u, c[3], c[2]), c[1]), c[0]), squares[0]), top);
}

/* `area` is the integral of L, so that Y = 2 (L - area / s). */
OUTLINE void track_growth(Engine *e, const Plan *plan, Snapshot *trial, const Step *step)
{
    Tally *tally = trial->tally;
    vec squares[NODES], levels[NODES], halves[NODES], highest = splat(-DBL_MAX), area = tally->area;
    interpolate_squares(e, plan, step, squares);
    for (int n = 0; n < NODES; n++) {
        levels[n] = mad(0.5, vlog(squares[n]), trial->growth[0]);
        highest = vmax(levels[n], highest);
    }
    for (int n = 0; n < NODES; n++) {
        const vec s = mad(lobatto_nodes[n], step->length, step->start);
        if (n) area = mad(step->length, over_nodes(lobatto_integrals[n - 1], levels), tally->area);
        halves[n] = only(WHERE(s > 0.0), levels[n] - area / s);
    }
    tally->area = pick(step->moved, area, tally->area);
    tally->megno_area += only(step->moved, 2.0 * step->length * over_nodes(lobatto_integrals[NODES - 2], halves));
    const mask is_near = step->moved & WHERE(highest > tally->fli - NEAR_THE_RECORD);
    if (any(is_near)) {
        const vec top = mad(0.5, ln(highest_square(squares)), trial->growth[0]);
        tally->fli = pick(is_near, vmax(top, tally->fli), tally->fli);
    }
}

#endif
