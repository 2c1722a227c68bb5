/* Where deviation vectors come from, and the variables in which they are measured. */
#pragma once
#include "engine/core/qr.c"

/* Component i of generic vector j, from the mixing function of SplitMix64. The axes would not do:
 * they lie in the invariant subspaces of symmetric orbits. */
INLINE real generic_component(int j, int i)
{
    uint64_t z = (((uint64_t)j << 32) + (uint64_t)i + 1) * UINT64_C(0x9E3779B97F4A7C15);
    z = (z ^ z >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    z = (z ^ z >> 27) * UINT64_C(0x94D049BB133111EB);
    z ^= z >> 31;
    return (z & 1 ? -1.0 : 1.0) * (0.25 + (real)(z >> 11) * 0x1p-53);
}

/* A singular Jacobian sends a vector to 0 for good, or into a subspace where it is no longer
 * generic. Exponents are to forget what happens in the transient, so there it is made good. The
 * `lengths` and `volume` of a vector that was 0 stay so. */
COLD void replace_dead_vectors(Engine *e, const LaneControl *control, const vec *before,
                               Snapshot *s)
{
    const mask is_transient = WHERE(s->totals->elapsed <= e->job->transient);
    mask replaced = NOWHERE;
    for (int j = 0; j < e->k; j++) {
        const mask is_dead = is_transient & WHERE(s->growth[j] < -REAL_MAX);
        for (int i = 0; i < DIM; i++) {
            const vec old = in_norm(control, i, V(before, j, i));
            const mask is_cut = is_transient & WHERE(V(s->point, j, i) == 0.0) &
                                (e->job->vectors ? NOWHERE : WHERE(vabs(old) > EPSILON));
            V(s->point, j, i) = pick(is_dead, splat(generic_component(j, i)),
                                     pick(is_cut, old, V(s->point, j, i)));
            replaced |= is_cut;
        }
        s->growth[j] = only(~is_dead, s->growth[j]);
        replaced |= is_dead;
    }
    if (any(replaced)) orthonormalise(e, s, replaced);
}

/* Takes the vectors to the variables in which their norm is the plain one, or back. */
INLINE void change_norm(const Engine *e, const LaneControl *control, vec *point, int is_back)
{
#if IS_SCALED
    const int k = VECTORS(e->k);
    const vec *factors = is_back ? control->lengths : control->inverse_lengths;
    EACH_VECTOR for (int i = 0; i < DIM; i++) W(point, i) *= factors[i];
#else
    (void)e, (void)control, (void)point, (void)is_back;
#endif
}
