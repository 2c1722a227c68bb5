/* One call, from its arguments to its results. The engine writes only to memory of our own. */

static int run_pass(Job *job, int (*run)(Worker *, int64_t), void (*close)(Worker *))
{
    Worker worker = {.job = job};
    job->next = job->share = 0;
    for (int64_t i = 0; i < job->orbits; i++) job->share += job->status[i] == PENDING;
    if (job->share) run(&worker, INT64_MAX);
    const int error = worker.is_out_of_memory ? BAD_MEMORY : 0;
    close(&worker);
    return error;
}

/* Give the job room for its results. One block holds the doubles, and another the integers. */
static int make_room(Job *job, int is_sali)
{
    const size_t n = (size_t)job->orbits, rows = (size_t)job->rows;
    job->duration = calloc(n, (2 + rows * (DIM + (size_t)job->k)) * sizeof(double));
    job->status = calloc(n, 2 * sizeof(int32_t));
    if (!job->duration || !job->status) return BAD_MEMORY;
    job->energy_error = job->duration + n;
    job->x = job->energy_error + n;
    *(is_sali ? &job->log_sali : &job->growth) = job->x + n * rows * DIM;
    job->cause = job->status + n;
    for (size_t i = 0; i < n; i++) job->status[i] = PENDING;
    return 0;
}

static void report_exponents(const Job *job, int64_t orbit, double transient, double *exponents)
{
    const double *const first = job->growth + orbit * job->rows * job->k;
    const double *const last = first + (job->rows - 1) * job->k;
    const double span = job->duration[orbit] - transient;
    for (int j = 0; j < job->k; j++) {
        /* A vector that a map has sent to zero keeps its growth of minus infinity. */
        const double before = job->rows == 1 || first[j] < -DBL_MAX ? 0.0 : first[j];
        exponents[orbit * job->k + j] = span > 0.0 ? (last[j] - before) / span : (double)NAN;
    }
}

static void report_ending(const Job *job, int64_t orbit, double t, const Options *options)
{
    const int64_t last = job->rows - 1;
    const double duration = job->duration[orbit];
    const double *const x = job->x + (orbit * job->rows + last) * DIM;
    if (options->x) memcpy(options->x + orbit * DIM, x, DIM * sizeof *x);
    if (options->t_end)
        options->t_end[orbit] = duration == job->elapsed[last] ? t : job->t0 + job->direction * duration;
    if (options->energy_error) options->energy_error[orbit] = job->energy_error[orbit];
    if (options->doubtful) options->doubtful[orbit] = job->cause[orbit] != NO_CAUSE;
}

static int measure_orbits(int is_sali, int n, const double *x0, double t, const double *params,
                          const Options *given, int k, double *values, int *status)
{
    static const Options unset = {.t0 = 0.0};
    const Options *const options = given ? given : &unset;
    if (n < 0 || k < 1 || k > DIM) return BAD_COUNT;
    int error = check_times(t, options, is_sali);
    if (!error) error = check_options(options, params);
    if (error || n == 0) return error;
    if (!x0 || !values || !status) return BAD_POINTER;

    const double transient = is_sali ? 0.0 : options->transient;
    const double elapsed[2] = {transient, fabs(t - options->t0)};
    Job job = {
        .orbits = n,
        .starts = x0,
        .params = params ? params : USUAL_PARAMS,
        .params_stride = options->params_per_orbit ? NPARAMS : 0,
        .k = k,
        .aligned = is_sali ? 2 : 0,
        .t0 = options->t0,
        .direction = t < options->t0 ? -1.0 : 1.0,
        .elapsed = transient > 0.0 ? elapsed : elapsed + 1,
        .rows = transient > 0.0 ? 2 : 1,
        .tol = options->tol > 0.0 ? options->tol : USUAL_TOL,
        .transient = transient,
    };
    if (is_sali && options->stop > 0.0) {
        job.stop_on = STOP_ON_SALI;
        job.log_stop = log(options->stop);
    }
    double *rows = NULL;
    if (options->vectors) {
        job.vectors = rows = calloc(2 * (size_t)k, DIM * sizeof *rows);
        error = rows ? copy_unit_rows(k, options->vectors, rows, rows + k * DIM) : BAD_MEMORY;
    }
    if (!error) error = make_room(&job, is_sali);
    if (!error) error = run_passes(&job);
    for (int64_t i = 0; !error && i < n; i++) {
        if (is_sali) values[i] = job.log_sali[i] / 2.302585092994046; /* ln 10 */
        else report_exponents(&job, i, transient, values);
        report_ending(&job, i, t, options);
        status[i] = job.status[i];
    }
    free(rows);
    free(job.duration);
    free(job.status);
    return error;
}
