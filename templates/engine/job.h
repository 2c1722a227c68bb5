/* What the engine is asked to do. Python reads these same declarations. */

enum { OK, STOPPED, ESCAPED, FAILED, FORBIDDEN, PENDING };

/* Why an orbit failed, or is in doubt. hamgen/runs/doubts.py words each one. */
enum {
    NO_CAUSE, NOT_FINITE, STEP_UNDERFLOW, STEP_TOO_UNEVEN, STALLED, ENERGY_JUMP, SLIDING, CORNER,
    TOO_MANY_BINS, ENERGY_DRIFT, HIDDEN_JUMP
};

enum { NEVER_STOP, STOP_ON_SALI, STOP_ON_GALI };

typedef struct {
    int64_t orbits;
    const double *starts;  /* [orbit][DIM] */
    const double *params;  /* [NPARAMS], every params_stride numbers */
    const double *vectors; /* [k][DIM] unit rows, every vectors_stride numbers; NULL for generic */
    int64_t params_stride, vectors_stride;
    int k;
    int aligned; /* how many of the vectors SALI, GALI or the spectra need */

    /* Row r of a history is taken at the time t0 + direction * elapsed[r]. */
    double t0, direction;
    const double *elapsed;
    int64_t rows;

    /* Ticks fall at each multiple of an orbit's interval, if there are intervals. A tick fills
     * the spectra, and samples the observable, or else the growth of the first vector. */
    const double *intervals, *bin_widths;
    int64_t most_samples;

    double tol;
    double dt;       /* 0 to choose the step */
    int is_adaptive; /* which of its two methods a kernel is to use */
    int may_defer;   /* leave PENDING the orbits that equal steps serve badly */
    int stop_on;
    double log_stop;
    int crossing_direction;
    double most_crossings; /* 0 for no limit */

    /* One for each orbit. Only PENDING orbits are run. All outputs but `status` may be NULL. */
    int32_t *status, *cause;
    double *duration, *energy_error, *steps, *crossings;
    /* One for each orbit and row. Logarithms are natural. */
    double *x;          /* [DIM] */
    double *growth;     /* [k]: the sums of ln R_jj */
    double *tangents;   /* [aligned][DIM]: the vectors themselves, never normalised */
    double *log_gali;   /* [aligned]: GALI_1, GALI_2, ... */
    double *log_sali, *fli, *megno, *distance;
    double *samples; /* [orbit][most_samples] */

    int64_t share; /* the most orbits that a worker may hold in waiting */
    int64_t next;
    int cancelled;
} Job;

/* Rows of numbers that grow in number as the run goes. */
typedef struct {
    double *numbers;
    int64_t used, capacity;
} Log;

/* One thread's part of a job. Zero it, then set `job` and `most_logged`. */
typedef struct {
    Job *job;
    void *engine;
    double progress; /* in orbits */
    /* Rows of (orbit, number, elapsed, state). A row replaces any earlier one with its orbit and
     * number, and is void if its number is not below the orbit's final count. */
    Log crossings;
    Log bins; /* rows of (orbit, bin, count for the first vector, count for the second) */
    int64_t most_logged;
    int is_out_of_memory;
} Worker;
