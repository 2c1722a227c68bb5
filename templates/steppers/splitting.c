/* Drifts and kicks in turn. Each moves the deviation vectors by its exact derivative, so the
 * tangent map is symplectic too. */

typedef struct Leg {
    const vec *par;
    vec *point;
    vec t, h;
    vec kicks[STAGES], drifts[STAGES + 1][DRIFT_ENTRIES ? DRIFT_ENTRIES : 1];
} Leg;

/* Sets a leg up to advance `point` in place, from the time t by steps of h. */
OUTLINE void aim(Engine *e, Leg *leg, const Plan *plan, vec *point, vec t, vec h)
{
    leg->par = plan->par, leg->point = point, leg->t = t, leg->h = h;
    for (int s = 0; s < STAGES; s++) leg->kicks[s] = h * kick_weights[s];
#if DRIFT_ENTRIES
    for (int s = 0; s <= STAGES; s++) {
        if (2 * s <= STAGES) drift_matrix(MODEL(e, plan), h * drift_weights[s], leg->drifts[s]);
        else copy(leg->drifts[s], leg->drifts[STAGES - s], DRIFT_ENTRIES);
    }
#define DRIFT(leg, s) (leg).drifts[s]
#else
    (void)e;
    for (int s = 0; s <= STAGES; s++) leg->drifts[s][0] = h * drift_weights[s];
#define DRIFT(leg, s) (leg).drifts[s][0]
#endif
}

/* The legs are interleaved, so that each fills the other's latencies. */
INLINE void march_together(Engine *e, const Leg *legs, const int count, int first, int last)
{
#define EACH_LEG UNROLLED for (int b = 0; b < count; b++)
#define LEG_MODEL legs[b].par, e->spill, e->k
#if IS_SMALL && FIXED_K >= 0
    vec x[BLOCKS][POINT_SIZE(FIXED_K)]; /* a local copy can live in registers */
    EACH_LEG UNROLLED for (int i = 0; i < POINT_SIZE(FIXED_K); i++) x[b][i] = legs[b].point[i];
#else
    vec *x[BLOCKS];
    EACH_LEG x[b] = legs[b].point;
#endif
    for (int step = first; step < last && (IS_SMALL || !is_cancelled(e)); step++) {
        if (OPENS_WITH_DRIFT) EACH_LEG drift(LEG_MODEL, DRIFT(legs[b], 0), x[b]);
        for (int s = 0; s < STAGES; s++) {
            EACH_LEG kick(LEG_MODEL, mad(step + kick_times[s], legs[b].h, legs[b].t), legs[b].kicks[s], x[b]);
            if (OPENS_WITH_DRIFT || s + 1 < STAGES) EACH_LEG drift(LEG_MODEL, DRIFT(legs[b], s + 1), x[b]);
        }
    }
#if IS_SMALL && FIXED_K >= 0
    EACH_LEG UNROLLED for (int i = 0; i < POINT_SIZE(FIXED_K); i++) legs[b].point[i] = x[b][i];
#endif
}

/* Takes the steps numbered from `first` to before `last`, on `count` legs. */
OUTLINE void march(Engine *e, const Leg *legs, int count, int first, int last)
{
    if (BLOCKS > 1 && count == BLOCKS) march_together(e, legs, BLOCKS, first, last);
    else for (int b = 0; b < count; b++) march_together(e, legs + b, 1, first, last);
}
