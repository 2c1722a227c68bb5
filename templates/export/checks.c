/* The checks that Python makes of a call. Each returns 0 or an error code. */

static int check_times(double t, const Options *options, int is_sali)
{
    const double span = t - options->t0, transient = options->transient;
    if (!isfinite(span)) return BAD_TIME;
    if (IS_MAP && (span < 0.0 || span > 0x1p53 || span != floor(span))) return BAD_TIME;
    if (is_sali || transient == 0.0) return 0;
    if (IS_MAP && transient != floor(transient)) return BAD_OPTION;
    return transient > 0.0 && transient < fabs(span) ? 0 : BAD_OPTION;
}

static int check_options(const Options *options, const double *params)
{
    const double tol = options->tol;
    if (!(tol == 0.0 || (tol >= 1e-16 && tol <= 0.1))) return BAD_OPTION;
    if (!(options->stop >= 0.0 && isfinite(options->stop))) return BAD_OPTION;
    if (options->params_per_orbit) return params || NPARAMS == 0 ? 0 : BAD_POINTER;
    for (int i = 0; params && i < NPARAMS; i++)
        if (!isfinite(params[i])) return BAD_PARAMS;
    return 0;
}

static double row_product(const double *a, const double *b)
{
    double sum = 0.0;
    for (int i = 0; i < DIM; i++) sum += a[i] * b[i];
    return sum;
}

/* Scale each row to length 1, and check that the rows are independent. `basis` is spare room. */
static int copy_unit_rows(int k, const double *given, double *rows, double *basis)
{
    for (int j = 0; j < k; j++, given += DIM, rows += DIM) {
        double largest = 0.0, length, *const rest = basis + j * DIM;
        for (int i = 0; i < DIM; i++) largest = fmax(largest, fabs(given[i]));
        for (int i = 0; i < DIM; i++) rows[i] = given[i] / largest;
        length = sqrt(row_product(rows, rows));
        for (int i = 0; i < DIM; i++) rest[i] = rows[i] /= length;

        /* The second sweep removes what rounding left of the first. */
        for (int m = 0; m < 2 * j; m++) {
            const double *const earlier = basis + m % j * DIM;
            const double overlap = row_product(rest, earlier);
            for (int i = 0; i < DIM; i++) rest[i] -= overlap * earlier[i];
        }
        length = sqrt(row_product(rest, rest));
        if (!(length > 1e-14)) return BAD_VECTORS; /* NaN too, from a zero or infinite row */
        for (int i = 0; i < DIM; i++) rest[i] /= length;
    }
    return 0;
}
