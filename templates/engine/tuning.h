/* The engine's tuning constants, each with its reason. Any change here changes results' bits. */
#pragma once

/* ---- Tolerance, and the length of steps and bursts ---- */

#define LEAST_TOL 1e-15                      /* below is rounding */
#define MOST_TOL (IS_ADAPTIVE ? 1e-3 : 1e-4) /* above, the error estimates do not hold */
#define FEWEST_STEPS 32                      /* so that no run is judged from a glance */
#define FEWEST_OBSERVED_STEPS 256 /* observers' quadratures are of a lower order than the steps */
#define EQUAL_BURST 128           /* makes QR, a processor and the checks a small part */
#define FIRST_EQUAL_BURST 24.0    /* they then double, so a brief run is checked often enough */
#define STOPPABLE_BURST 64        /* a burst that overshoots `stop` is run twice */
#define ADAPTIVE_BURST 16         /* its steps are dearer, and a lane that arrives waits less */
#define STOP_OVERSHOOT 1.0 /* how far below `stop` an orbit may end, in natural logarithms */
#define SAME_TIME 1e-13    /* a tick this near a row, relatively, differs only by rounding */

/* ---- Orthonormalising ---- */

#define LEAST_LOSS 1e4 /* the factor that cancellation may cost within a burst; tol sets it */
#define MOST_LOSS 1e6  /* within these, so that the digits lost stay below tol where they can */
#define STRAIN_REJECTED 1.4       /* slack, so that a burst of the predicted length mostly stands */
#define STRAIN_OF_OVERFLOW 8.0    /* a burst that overflowed is run again at an eighth */
#define NEGLIGIBLE_OVERLAP 1e-150 /* its square is no denormal */
#define WIDEST_LOG_NORM 100.0     /* nor is the square of a norm within 1.5 times this */
#define MOST_PASSES 4             /* each mends up to 16 decades between the variables' units */

/* ---- Errors ---- */

#define STEPS_IN_A_SCALE 16.0    /* about a period, so that an oscillation counts in full */
#define SCALE_FLOOR 1e-10        /* of its kind: a variable that stays near 0 cannot stall a run */
#define STEP_SCALE_MEMORY 0.8    /* a scale outlasts its variable's passage through 0 */
#define CHECKED_SCALE_MEMORY 0.9 /* checks are sparse, and see a variable at any phase */
#define TINY 1e-290              /* keeps 0/0 away, and leaves room above the denormals */
#define NOISE_MARGIN 8.0         /* rounding bounds are of first order, and for one evaluation */
#define ENERGY_NOISE_MARGIN 256.0 /* rounding errors add up over a burst to hundreds of those */
#define MOST_ENERGY_DRIFT 0.01    /* of the kinetic energy: no setting makes that trustworthy */

/* ---- Equal steps. A ratio is an error over its allowance. ---- */

#define AIMED_RATIO 0.6           /* leaves room for the error to vary along the orbit */
#define REJECTED_RATIO 4.0        /* a smaller excess only shortens the next steps */
/* A check costs about one step, or eight with a processor. */
#define STEPS_BETWEEN_CHECKS (converts(e) ? 256.0 : 32.0)
#define CHECKS_IN_A_REVIEW 8.0    /* enough to have seen the rough parts of an orbit */
#define MOST_RAISES 3.0           /* each change of step disturbs what the method conserves */
#define DEFERRED_RANGE 32.0 /* an orbit whose needs vary this much is cheaper adaptively */
#define BRIEF_RANGE 2.0     /* or this much, in a run too brief to show a lone rough passage, */
#define BRIEF_RUN 512.0     /* which is one of fewer steps than this */
#define FAILED_RANGE 1e5    /* a named method gives up, rather than take for ever */
#define TRUSTED_RATIO 64.0  /* above, an error no longer follows the method's order */
#define PILOT_SAMPLES (converts(e) ? 6.0 : 10.0) /* two steps each: about one period */
/* Much of a processed step's error does not add up, so it may be this many times tol. The factors
 * keep the final errors of the benchmark systems below those of the plain splittings. */
#define PROCESSED_SHARE(tol) ((tol) > 5e-9 || (tol) < 2e-11 ? 1.0 : 3.0)
#define PROCESSORS_AT_START 15.0   /* a briefer run has too few checks to trust a processed step */
#define STEPS_FOR_A_PROCESSOR 10.0 /* between outputs: with fewer, it costs more than it saves */
#define PILOT_ROUNDS 100    /* enough to come down by 60 decades */

/* ---- Adaptive steps; the three factors are those of Hairer's DOP853 in kind ---- */

#define EARLY_DRIFT 0.1 /* of tol: part of the energy's error comes and goes, and is no drift */
#define SAFETY 0.9
#define LEAST_FACTOR 0.2
#define MOST_FACTOR 6.0
#define FIRST_ADAPTIVE_STEP 1e-3 /* of the ceiling: too long a one could leap over everything */
#define TRIES_IN_A_WINDOW 8192.0 /* more than any one encounter takes */
#define ENCOUNTER_RANGE 8.0      /* the steps of a smooth orbit vary by less */

#define MOST_ITERATIONS 60 /* of an implicit step: one bit each is the slowest that is of use */
#define STAGNATION 1e-7    /* a change below this that has stopped falling is rounding noise */

/* ---- Crossings and observers ---- */

#define DEEPEST_HALVING 44   /* down to ROOT_PRECISION */
#define ROOT_PRECISION 1e-13 /* as a fraction of the step: just above the clock's rounding */
#define MOST_REFINEMENTS 80  /* bisection alone would need about 50 */
/* A crossing within this fraction of the first step is the start; adaptive ones start tiny. */
#define START_WIDTH (IS_ADAPTIVE ? 1e-7 : 1e-10)
#define MOST_BINS 1000000 /* 16 MB for an orbit */
