/* Follow H, less the work done on a driven system. Its changes are judged against the largest
 * kinetic energy so far, since H itself may be zero or carry any constant. */

/* Rounding errors add up over a burst to some hundreds of times that of one evaluation. */
#define ENERGY_NOISE_MARGIN 256.0

OUTLINE void read_energy_into(Engine *e, const Plan *plan, const vec *point, Tally *tally)
{
#if IS_HAMILTONIAN
    vec reading[3];
    const vec work = CARRIES_WORK ? point[STATE - 1] : splat(0.0);
    read_hamiltonian(MODEL(e, plan), time_at(e, tally->elapsed), point, reading);
    tally->energy = reading[0] - work;
    tally->energy_scale = vmax(reading[1] + vabs(work), tally->energy_scale);
    const vec noise = only(is_finite(reading[2]), mad(vabs(work), EPSILON, reading[2]));
    tally->energy_noise = vmax(noise, tally->energy_noise);
    tally->energy_error = vmax(vabs(tally->energy - plan->first_energy), tally->energy_error);
#else
    (void)e, (void)plan, (void)point, (void)tally;
#endif
}

INLINE vec energy_allowance(const Tally *tally, vec fraction)
{
    return mad(fraction, tally->energy_scale,
               mad(tally->energy_noise, ENERGY_NOISE_MARGIN, DBL_MIN));
}

/* Whether the energy has moved by more than the errors of all the steps can explain. */
INLINE mask has_drifted(const Engine *e, const Tally *tally)
{
    const double most = 0.01;
    const vec fraction =
        e->job->dt ? splat(most) : vmin(e->tol * (tally->steps + 1e3), splat(most));
    const vec allowed = mad(tally->steps, tally->energy_noise, energy_allowance(tally, fraction));
    return WHERE(tally->energy_error > allowed);
}
