/* Write what an orbit has reached: its ticks, its rows, and its end.
 * Adding 0.0 turns -0 into 0, since masked arithmetic for other lanes can flip that sign. */

#define SAME_TIME 1e-13 /* a tick this near a row, relatively, falls on it */

INLINE void fill_with_nan(double *array, int64_t first, int64_t count, int64_t width)
{
    for (int64_t i = first * width; array && i < (first + count) * width; i++) array[i] = NAN;
}

/* From `row` on, for an orbit that has no values there. */
COLD void blank_rows(const Engine *e, int64_t orbit, int64_t row)
{
    const Job *job = e->job;
    double *const arrays[] = {job->x, job->growth, job->tangents, job->log_gali,
                              job->log_sali, job->fli, job->megno, job->distance};
    const int widths[] = {DIM, e->k, e->aligned * DIM, e->aligned, 1, 1, 1, 1};
    for (size_t n = 0; n < sizeof widths / sizeof *widths; n++)
        fill_with_nan(arrays[n], orbit * job->rows + row, job->rows - row, widths[n]);
}

COLD void write_tangents(const Engine *e, const Snapshot *now, int l, int64_t at)
{
    const Job *job = e->job;
    for (int column = 0; column < e->aligned; column++) {
        const double length = exp(LANE(now->lengths[column], l));
        for (int i = 0; i < DIM; i++) {
            double sum = 0.0;
            for (int j = 0; j <= column; j++)
                sum += LANE(V(now->point, j, i), l) * LANE(OVERLAP(now, j, column), l);
            job->tangents[(at * e->aligned + column) * DIM + i] = sum * length;
        }
    }
}

OUTLINE void write_row(const Engine *e, int b, int l, int64_t orbit, int64_t row)
{
    const Job *job = e->job;
    const Snapshot *now = &e->running[b].now;
    const int64_t at = orbit * job->rows + row;
    const double elapsed = LANE(now->tally->elapsed, l);
    double volume = 0.0;
    for (int i = 0; i < DIM && job->x; i++) job->x[at * DIM + i] = LANE(now->point[i], l) + 0.0;
    for (int j = 0; j < e->k && job->growth; j++)
        job->growth[at * e->k + j] = LANE(now->growth[j], l) + 0.0;
    for (int j = 0; j < e->aligned && job->log_gali; j++)
        job->log_gali[at * e->aligned + j] = volume += LANE(now->volume[j], l);
    if (job->tangents) write_tangents(e, now, l, at);
    if (job->log_sali) job->log_sali[at] = LANE(now->tally->log_sali, l) + 0.0;
    if (job->fli) job->fli[at] = LANE(now->tally->fli, l) + 0.0;
    if (job->megno)
        job->megno[at] = elapsed ? LANE(now->tally->megno_area, l) / elapsed + 0.0 : 0.0;
#if BINS_SPECTRA
    if (job->distance)
        job->distance[at] = distance_between_spectra(&e->histograms[b][l], job->bin_widths[orbit]);
#endif
}

/* Takes the ticks that are due, and returns the elapsed time of the next. */
INLINE double take_ticks(Engine *e, int b, int l, int64_t orbit, double sample)
{
    const Job *job = e->job;
    const Block *block = &e->running[b];
    const double reached = LANE(block->now.tally->elapsed, l) * (1.0 + SAME_TIME);
    for (;; LANE(block->plan->ticks, l) += 1.0) {
        const int64_t tick = (int64_t)LANE(block->plan->ticks, l);
        const double due = tick ? (double)tick * job->intervals[orbit] : 0.0;
        if (!BINS_SPECTRA && tick >= job->most_samples) return DBL_MAX;
        if (!(due <= reached) || (tick && !(due > 0.0))) return due > 0.0 ? due : DBL_MAX;
        if (tick < job->most_samples) job->samples[orbit * job->most_samples + tick] = sample + 0.0;
#if BINS_SPECTRA
        if (tick && !count_stretching(e, &e->histograms[b][l], &block->now, l, orbit)) {
            LANE(block->now.tally->fate, l) = FAILED;
            LANE(block->now.tally->cause, l) = TOO_MANY_BINS;
            return DBL_MAX;
        }
#endif
    }
}

/* The engine's own record of an orbit's end, and the samples that it did not reach. */
OUTLINE void write_end(const Job *job, int64_t orbit, int fate, int cause, const double *figures,
                       int64_t ticks)
{
    double *const arrays[] = {job->duration, job->energy_error, job->steps, job->crossings};
    for (int n = 0; n < 4; n++)
        if (arrays[n]) arrays[n][orbit] = figures[n];
    if (job->cause) job->cause[orbit] = cause;
    fill_with_nan(job->samples, orbit * job->most_samples + ticks, job->most_samples - ticks, 1);
    job->status[orbit] = fate;
}

OUTLINE void finish(Engine *e, int b, int l, int64_t orbit, int fate)
{
    const Tally *tally = e->running[b].now.tally;
    Plan *plan = e->running[b].plan;
    Histogram *histogram = &e->histograms[b][l];
    if (fate != PENDING) {
        const int has_energy = IS_HAMILTONIAN && !IS_DRIVEN && fate != FAILED;
        const mask drifted = IS_HAMILTONIAN ? has_drifted(e, tally) : NOWHERE;
        const int cause = fate == FAILED     ? (int)LANE(tally->cause, l)
                          : LANE(drifted, l) ? ENERGY_DRIFT
                                             : NO_CAUSE;
        const double figures[] = {LANE(tally->elapsed, l),
                                  has_energy ? LANE(tally->energy_error, l) : NAN,
                                  LANE(tally->steps, l), LANE(tally->crossings, l)};
        int64_t row = (int64_t)LANE(plan->row, l);
        if (fate == FAILED) blank_rows(e, orbit, row);
        for (; row < e->job->rows && fate != FAILED; row++) write_row(e, b, l, orbit, row);
#if BINS_SPECTRA
        if (fate != FAILED) log_bins(e, histogram, orbit);
#endif
        write_end(e->job, orbit, fate, cause, figures, (int64_t)LANE(plan->ticks, l));
        e->finished += 1.0;
    }
    free(histogram->counts);
    memset(histogram, 0, sizeof *histogram);
    LANE(plan->orbit, l) = -1.0;
    e->running_count--;
}

/* For a lane that has reached its goal or its end. */
INLINE void arrive(Engine *e, int b, int l, double sample)
{
    const Job *job = e->job;
    Plan *plan = e->running[b].plan;
    const Tally *tally = e->running[b].now.tally;
    const int64_t orbit = (int64_t)LANE(plan->orbit, l);
    const int is_sound = LANE(tally->fate, l) != FAILED && LANE(tally->fate, l) != PENDING;
    const double tick = job->intervals && is_sound ? take_ticks(e, b, l, orbit, sample) : DBL_MAX;
    int fate = (int)LANE(tally->fate, l);
    if (fate == RUNNING) {
        int64_t row = (int64_t)LANE(plan->row, l);
        while (row < job->rows && job->elapsed[row] <= LANE(tally->elapsed, l))
            write_row(e, b, l, orbit, row++);
        LANE(plan->row, l) = (double)row;
        if (row == job->rows) fate = OK;
        else
            LANE(plan->goal, l) =
                tick < job->elapsed[row] * (1.0 - 0.5 * SAME_TIME) ? tick : job->elapsed[row];
    }
    if (fate != RUNNING) finish(e, b, l, orbit, fate);
}

OUTLINE void take_arrivals(Engine *e, int b)
{
    const Block *block = &e->running[b];
    const Tally *tally = block->now.tally;
    const mask due =
        live_lanes(block) & (~is_running(tally) | WHERE(tally->elapsed >= block->plan->goal));
    if (!any(due)) return;
    vec samples = e->k ? block->now.growth[0] : splat(0.0);
#if HAS_OBSERVABLE
    read_observable(MODEL(e, block->plan), time_at(e, tally->elapsed), block->now.point, &samples);
#endif
    EACH_LANE(l) if (LANE(due, l)) arrive(e, b, l, LANE(samples, l));
}
