/* For steppers that prepare nothing for a given step. */

typedef struct Leg {
    const Plan *plan;
    vec *point;
    vec t, h;
} Leg;

INLINE void aim(Engine *e, Leg *leg, const Plan *plan, vec *point, vec t, vec h)
{
    (void)e;
    leg->plan = plan, leg->point = point, leg->t = t, leg->h = h;
}
