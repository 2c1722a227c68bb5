/* henon_heiles: a Hamiltonian system, exported by hamgen 0.1.0.
 *
 * Definition:
 *   H = px^2/2 + py^2/2 + x^2/2 + y^2/2 - y^3/3 + y*x^2
 *
 * State:
 *   x[0] = x
 *   x[1] = y
 *   x[2] = px
 *   x[3] = py
 *
 * Parameters:
 *   none
 *
 * henon_heiles.c needs only libm. For full speed, and the same bits as in Python, compile it with
 *   -march=native -O2 -fno-math-errno -fno-trapping-math -ffp-contract=off -ftree-vectorize
 */
#ifndef HAMGEN_henon_heiles_H
#define HAMGEN_henon_heiles_H

#define HENON_HEILES_DIM 4
#define HENON_HEILES_NPARAMS 0

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The model ----
 *
 * params may be NULL for the defaults. An output must not overlap an input.
 * No globals are written: every call is thread-safe. */

double henon_heiles_energy(double t, const double *x, const double *params);

void henon_heiles_rhs(double t, const double *x, const double *params, double *dxdt);

/* jac[i * DIM + j] is the derivative of dxdt[i] by x[j]. */
void henon_heiles_jacobian(double t, const double *x, const double *params, double *jac);

/* dxdt, and the Jacobian times each of the k rows of w, without forming the matrix. */
void henon_heiles_tangent(double t, const double *x, const double *params,
                          int k, const double *w, double *dxdt, double *dwdt);

/* ---- Chaos indicators for n orbits ----
 *
 * Orbit i runs from x0[i * DIM] to the time t, by SRKN14a, or else by DOP853.
 * Its numbers do not depend on the other orbits, so threads may each take a part of a batch.
 * A call returns 0, or else one of these, and has then written nothing. */

#define HENON_HEILES_ERROR_COUNT 1   /* n is negative, or k is not from 1 to DIM */
#define HENON_HEILES_ERROR_POINTER 2 /* an array that is needed is NULL */
#define HENON_HEILES_ERROR_TIME 3    /* t - t0 is not finite, or for a map no whole number from 0 up */
#define HENON_HEILES_ERROR_OPTION 4  /* tol, stop or transient is out of its range */
#define HENON_HEILES_ERROR_PARAMS 5  /* a parameter that all the orbits share is not finite */
#define HENON_HEILES_ERROR_VECTORS 6 /* the deviation vectors are dependent, zero or not finite */
#define HENON_HEILES_ERROR_MEMORY 7  /* there is too little memory */

/* How each orbit ended. */
#define HENON_HEILES_STATUS_OK 0        /* it reached t */
#define HENON_HEILES_STATUS_STOPPED 1   /* it reached `stop`, and keeps its last values */
#define HENON_HEILES_STATUS_FAILED 3    /* it met a singularity or left the formula's domain; NaN */
#define HENON_HEILES_STATUS_FORBIDDEN 4 /* its start is not finite; NaN */

/* Zero every field, then set those that you need. NULL in its place gives all the defaults. */
typedef struct {
    double t0;             /* the start time; a t below it runs backwards */
    double tol;            /* the relative accuracy aimed for, from 1e-16 to 0.1; 0 for 1e-09 */
    double stop;           /* SALI: end an orbit once it is this small, such as 1e-12; 0 for never */
    double transient;      /* exponents: the duration of a first part that the mean leaves out */
    const double *vectors; /* the deviation vectors at the start, as rows; NULL for generic ones */
    int params_per_orbit;  /* not 0 if params holds a row for each orbit */

    /* More results, wherever these are not NULL. */
    double *x;            /* [n][DIM]: the last states; this may be x0 itself */
    double *t_end;        /* [n]: when each orbit ended */
    double *energy_error; /* [n]: the largest |H - H0| seen; NaN where H is not conserved */
    int *doubtful;        /* [n]: 1 if the orbit failed, or its energy changed far too much */
} henon_heiles_options;

/* The decimal logarithm of SALI, into log10_sali[n], and status[n]. */
int henon_heiles_sali(int n, const double *x0, double t, const double *params,
                      const henon_heiles_options *options, double *log10_sali, int *status);

/* The first k Lyapunov exponents, in Gram-Schmidt order, into exponents[n][k], and status[n]. */
int henon_heiles_lyapunov(int n, const double *x0, double t, const double *params,
                          const henon_heiles_options *options, int k, double *exponents, int *status);

#ifdef __cplusplus
}
#endif

#endif

/* hamgen export checksum: 0a4880ff866a22db */
