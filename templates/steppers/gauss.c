/* Implicit collocation, solved by fixed-point iteration down to rounding: anything less would not
 * be symplectic. Each lane stops iterating by itself, and one that does not converge gives NaN. */

#define MOST_ITERATIONS 60
#define STAGNATION 1e-7 /* a change below this that has stopped falling is rounding noise */

/* y = x + h * (the weighted stages) */
INLINE void collocate(vec *y, const vec *x, vec h, const double *weights, const vec *stages,
                      int size)
{
    for (int i = 0; i < size; i++) {
        vec sum = weights[0] * stages[i];
        UNROLLED for (int s = 1; s < STAGES; s++) sum = mad(weights[s], stages[s * size + i], sum);
        y[i] = mad(h, sum, x[i]);
    }
}

/* How far new rates would move the point y: for the state, and each vector, relative to its size.
 */
OUTLINE vec relative_change(int k, const vec *y, vec h, const vec *old, const vec *fresh)
{
    const int kind = IS_HAMILTONIAN ? DIM / 2 : DIM;
    vec worst = splat(0.0);
    for (int first = 0; first < DIM; first += kind) {
        vec largest = splat(DBL_MIN);
        for (int i = first; i < first + kind; i++)
            largest = vmax(vabs(y[i]) + vabs(h * fresh[i]), largest);
        for (int i = first; i < first + kind; i++)
            worst = vmax(vabs(h * (fresh[i] - old[i])) / mad(1e-3, largest, vabs(y[i])), worst);
    }
    for (int j = 0; j < k; j++) {
        vec change = splat(0.0), size = splat(DBL_MIN);
        for (int i = 0; i < DIM; i++) {
            change += vabs(V(fresh, j, i) - V(old, j, i));
            size += vabs(V(y, j, i));
        }
        worst = vmax(vabs(h) * change / size, worst);
    }
    return worst;
}

OUTLINE void gauss_step(Engine *e, const Leg *leg, vec t)
{
    const int k = VECTORS(e->k), size = POINT_SIZE(k);
    vec *stages = e->desks->stages, *y = stages + STAGES * size, *fresh = y + size;
    vec last = splat(DBL_MAX), before_last = last;
    mask open = EVERYWHERE;
    rates(MODEL(e, leg->plan), t, leg->point, stages);
    for (int s = 1; s < STAGES; s++) copy(stages + s * size, stages, size);
    for (int round = 0; round < MOST_ITERATIONS && any(open) && !is_cancelled(e); round++) {
        vec change = splat(0.0);
        for (int s = 0; s < STAGES; s++) {
            collocate(y, leg->point, leg->h, gauss_rows[s], stages, size);
            rates(MODEL(e, leg->plan), mad(gauss_nodes[s], leg->h, t), y, fresh);
            change = vmax(relative_change(k, y, leg->h, stages + s * size, fresh), change);
            copy_where(open, stages + s * size, fresh, size);
        }
        open &=
            WHERE(change > EPSILON) & ~(WHERE(change >= before_last) & WHERE(change < STAGNATION));
        before_last = last, last = change;
    }
    collocate(leg->point, leg->point, pick(open, splat((double)NAN), leg->h), gauss_weights, stages,
              size);
}

OUTLINE void march(Engine *e, const Leg *legs, int count, int first, int last)
{
    for (const Leg *leg = legs; leg < legs + count; leg++)
        for (int step = first; step < last; step++)
            gauss_step(e, leg, mad((double)step, leg->h, leg->t));
}
