/* One worker's loop: run a burst, write what has arrived, refill the idle lanes. */

#define FEWEST_STEPS (TRACKS_GROWTH ? 256 : 32) /* so that no run is judged from a glance */

INLINE double between(double least, double value, double most)
{
    return value < least ? least : value > most ? most : value;
}

COLD Engine *open_engine(Worker *worker)
{
    Job *job = worker->job;
    Engine *e = (Engine *)(worker->engine = calloc(1, sizeof(Engine)));
    if (!e) return NULL;
    e->job = job, e->worker = worker;
    e->k = VECTORS(job->k), e->aligned = job->aligned;
    e->is_adaptive = HAS_ADAPTIVE && (job->is_adaptive || !HAS_FIXED);
    /* Below is rounding; above, the error estimates do not hold. */
    e->tol = between(1e-15, job->tol, e->is_adaptive ? 1e-3 : 1e-4);
    e->span = job->elapsed[job->rows - 1];
    e->ceiling = e->span / FEWEST_STEPS;
    e->longest_burst = e->is_adaptive ? 16 : job->stop_on ? 32 : 64;
    e->loss_allowed = log(between(1e4, 1e15 * e->tol, 1e6));
    if (!allocate(e)) return NULL;
    for (int b = 0; b < BLOCKS; b++) e->running[b].plan->orbit = splat(-1.0);
    return e;
}

/* Moves waiting orbits into idle lanes, and returns whether there were any. */
OUTLINE int admit(Engine *e)
{
    if (e->running_count >= BLOCKS * LANES || e->running_count >= e->job->share) return 0;
    if (e->waiting_taken == e->waiting_count && !e->is_exhausted) fill_waiting(e);
    if (e->waiting_taken == e->waiting_count) return 0;
    if (!e->running_count && !e->waiting_taken) {
        for (int b = 0; b < BLOCKS; b++) {
            const Block idle = e->running[b];
            e->running[b] = e->waiting[b], e->waiting[b] = idle;
        }
        e->running_count = e->waiting_taken = e->waiting_count;
        return 1;
    }
    for (int lane = 0; lane < BLOCKS * LANES && e->waiting_taken < e->waiting_count; lane++) {
        const Block *to = &e->running[lane / LANES], *from = &e->waiting[e->waiting_taken / LANES];
        const int l = lane % LANES, source = e->waiting_taken % LANES;
        if (LANE(to->plan->orbit, l) >= 0.0) continue;
        copy_lane((vec *)to->plan, l, (const vec *)from->plan, source, COUNT_OF(Plan));
        copy_lane(to->now.point, l, from->now.point, source, e->snapshot_size);
        e->waiting_taken++, e->running_count++;
    }
    return 1;
}

INLINE void report_progress(Engine *e)
{
    vec elapsed = splat(0.0);
    double sum = 0.0;
    for (int b = 0; b < BLOCKS; b++)
        elapsed += only(live_lanes(&e->running[b]), e->running[b].now.tally->elapsed);
    EACH_LANE(l) sum += LANE(elapsed, l);
    *(volatile double *)&e->worker->progress = e->finished + (sum ? sum / e->span : 0.0);
}

/* Runs at most `rounds` bursts, and returns whether the worker has nothing more to do. */
static int work(Worker *worker, int64_t rounds)
{
    Engine *e = worker->engine ? (Engine *)worker->engine : open_engine(worker);
    if (!e) return run_out_of_memory(worker), 1;
    while (!is_cancelled(e)) {
        do {
            for (int b = 0; b < BLOCKS; b++) take_arrivals(e, b);
        } while (admit(e));
        report_progress(e);
        if (!e->running_count) break;
        if (rounds-- <= 0) return 0;
#if HAS_FIXED
        if (!e->is_adaptive) fixed_burst(e);
#endif
#if HAS_ADAPTIVE
        if (e->is_adaptive) adaptive_burst(e);
#endif
    }
    return 1;
}

static void release(Worker *worker)
{
    Engine *e = (Engine *)worker->engine;
    if (e) {
        for (int b = 0; b < BLOCKS; b++) EACH_LANE(l) free(e->histograms[b][l].counts);
        free(e->memory);
        free(e);
    }
    free(worker->crossings.numbers);
    free(worker->bins.numbers);
    memset(worker, 0, sizeof *worker);
}
