/* A block is LANES orbits that step together. Nothing in a lane depends on another lane.
 *
 * Orbits advance in bursts of a few dozen steps. A burst works on a trial copy of the orbit's
 * snapshot, so one that proves inaccurate is simply not committed. */

enum { RUNNING = PENDING + 1 };

typedef struct {
    vec elapsed, steps, fate, cause, crossings;
    vec energy, energy_scale, energy_noise, energy_error;
    vec log_sali;
    vec fli, area, megno_area; /* see growth.c */
#if TRACKS_GROWTH && !IS_MAP
    vec peak, square, level, half_y, trend[3 * DIM];
#endif
    vec scale[DIM]; /* the recent size of each variable; see error.c */
} Tally;

/* One run of vec from `point` on. The arrays after the tally are described in qr.c. */
typedef struct {
    vec *point;
    Tally *tally;
    vec *growth, *lengths, *volume, *overlaps;
} Snapshot;

/* What a rejected burst does not take back. */
typedef struct {
    vec orbit; /* -1 in an idle lane */
    vec row, ticks;
    vec goal;  /* the elapsed time of the next row or tick */
    vec limit; /* the longest step allowed */
    vec burst; /* the most steps in the next burst */
    vec first_energy;
    vec longest, reference, unchecked, checks, ease, worst_check, raises; /* step_size.c */
    vec ideal, reach, tries, milestone;                                         /* adaptive.c */
    vec par[PAR_SIZE + 1];
} Plan;

typedef struct {
    Plan *plan;
    Snapshot now;
} Block;

/* Scratch space for one block's burst. */
typedef struct {
    Snapshot trial;
    vec *moving, *before, *fine, *coarse; /* points */
    vec *stages;                          /* the stepper's points */
    vec *noise;                           /* see measure_noise */
    vec *switches;                        /* readings at both ends of a step */
} Desk;

/* One step of a block, for the code that watches the orbit between the ends of bursts. */
typedef struct {
    vec start, length; /* in elapsed time */
    const vec *from;
    vec *to;
    mask moved;
    mask is_hop; /* a tiny step across a switch, which the stepper cannot repeat */
} Step;

typedef struct {
    double *counts; /* a pair for each bin */
    int64_t first, size;
    double last_lengths[2];
} Histogram;

typedef struct {
    Job *job;
    Worker *worker;
    int k, aligned, snapshot_size;
    int is_adaptive;
    double tol, span, ceiling, longest_burst, loss_allowed;

    Block running[BLOCKS];
    Block waiting[BLOCKS]; /* orbits made ready together, to enter the running blocks one by one */
    int running_count, waiting_count, waiting_taken, is_exhausted;
    double finished;

    Desk desks[BLOCKS];
    struct Leg *legs; /* one for each block, and one for probes */
    vec *probe, *spill, *row, *norms, *slopes;
    Histogram histograms[BLOCKS][LANES];
    void *memory;
} Engine;

#define COUNT_OF(type) ((int)(sizeof(type) / sizeof(vec)))
#define MODEL(e, plan) (plan)->par, (e)->spill, (e)->k

INLINE mask live_lanes(const Block *block) { return WHERE(block->plan->orbit >= 0.0); }
INLINE mask is_running(const Tally *tally) { return WHERE(tally->fate == (double)RUNNING); }
INLINE vec time_at(const Engine *e, vec elapsed)
{
    return mad(elapsed, e->job->direction, e->job->t0);
}
INLINE int is_cancelled(const Engine *e) { return *(volatile const int *)&e->job->cancelled; }

INLINE void seal_fate(Tally *tally, mask where, int fate, int cause)
{
    tally->fate = pick(where, splat((double)fate), tally->fate);
    tally->cause = pick(where, splat((double)cause), tally->cause);
}

OUTLINE void copy(vec *restrict to, const vec *restrict from, int count)
{
    for (int i = 0; i < count; i++) to[i] = from[i];
}

OUTLINE void copy_where(mask where, vec *restrict to, const vec *restrict from, int count)
{
    if (any(where))
        for (int i = 0; i < count; i++) to[i] = pick(where, from[i], to[i]);
}

OUTLINE void copy_lane(vec *to, int to_lane, const vec *from, int from_lane, int count)
{
    for (int i = 0; i < count; i++) LANE(to[i], to_lane) = LANE(from[i], from_lane);
}
