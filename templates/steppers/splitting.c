/* Drifts and kicks in turn. Each moves the deviation vectors by its exact derivative, so the
 * tangent map is symplectic too. */

typedef struct Leg {
    const vec *par;
    vec *point;
    vec t, h;
    vec kicks[STAGES][KICK_ENTRIES], drifts[STAGES + 1][DRIFT_ENTRIES];
} Leg;

/* Sets a leg up to advance `point` in place, from the time t by steps of h. */
OUTLINE void aim(Engine *e, Leg *leg, const Plan *plan, vec *point, vec t, vec h)
{
    leg->par = plan->par, leg->point = point, leg->t = t, leg->h = h;
    for (int s = 0; s < STAGES; s++)
        tabulate_kick(MODEL(e, plan), h * kick_weights[s], leg->kicks[s]);
    for (int s = 0; s <= STAGES; s++) {
        if (2 * s <= STAGES) tabulate_drift(MODEL(e, plan), h * drift_weights[s], leg->drifts[s]);
        else copy(leg->drifts[s], leg->drifts[STAGES - s], DRIFT_ENTRIES);
    }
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
        for (int s = 0; s < STAGES; s++) EACH_LEG {
            const vec t = mad(step + kick_times[s], legs[b].h, legs[b].t);
            stage(LEG_MODEL, legs[b].drifts[s], legs[b].kicks[s], t, x[b]);
        }
        if (CLOSES_WITH_DRIFT) EACH_LEG drift(LEG_MODEL, legs[b].drifts[STAGES], x[b]);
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
