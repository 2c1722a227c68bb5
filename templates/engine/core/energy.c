/* Follow H, less the work done on a driven system. Its changes are judged against the largest
 * kinetic energy so far, since H itself may be zero or carry any constant. */
#pragma once
#include "engine/core/block.h"

OUTLINE void read_energy_into(Engine *e, const LaneControl *control, const vec *point,
                              Accumulators *totals)
{
#if IS_HAMILTONIAN
    vec reading[3];
    const vec work = CARRIES_WORK ? point[STATE - 1] : splat(0.0);
    read_hamiltonian(MODEL(e, control), time_at(e, totals->elapsed), point, reading);
    totals->energy = reading[0] - work;
    totals->energy_scale = vmax(reading[1] + vabs(work), totals->energy_scale);
    const vec noise = only(is_finite(reading[2]), mad(vabs(work), EPSILON, reading[2]));
    totals->energy_noise = vmax(noise, totals->energy_noise);
    totals->energy_error = vmax(vabs(totals->energy - control->first_energy), totals->energy_error);
#else
    (void)e, (void)control, (void)point, (void)totals;
#endif
}

INLINE vec energy_allowance(const Accumulators *totals, vec fraction)
{
    return mad(fraction, totals->energy_scale,
               mad(totals->energy_noise, ENERGY_NOISE_MARGIN, REAL_MIN));
}

/* Whether the energy has moved by more than the errors of all the steps can explain. */
INLINE mask has_drifted(const Engine *e, const Accumulators *totals)
{
    const vec most = splat(MOST_ENERGY_DRIFT);
    const vec fraction = e->job->dt ? most : vmin(e->tol * (totals->steps + 1e3), most);
    const vec allowed =
        mad(totals->steps, totals->energy_noise, energy_allowance(totals, fraction));
    return WHERE(totals->energy_error > allowed);
}
