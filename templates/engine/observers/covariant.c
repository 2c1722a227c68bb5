/* Covariant Lyapunov vectors (Ginelli et al. 2007), in memory that grows with the rows alone.
 *
 * The Gram-Schmidt factors between two rows are multiplied into one, D U, with D diagonal and
 * kept as logarithms, and U triangular with ones on its diagonal. As the exponents fall in order,
 * U stays moderate however long that stretch is. When the orbit ends, one sweep back through the
 * rows turns each orthonormal frame, in place, into the covariant vectors. */
#pragma once
#include "engine/core/log.c"
#include "engine/observer.h"

#define WIDEST_EXPONENT 600.0 /* far from overflow, and from denormals */

/* The memory is a k by k matrix, with ln D on the diagonal and U above it. So is each row's. */
#define FACTOR(matrix, i, j) (matrix)[(i) * k + (j)]

INLINE void start_factors(const Observation *o)
{
    for (int n = 0; n < o->e->k * o->e->k; n++) o->memory[n] = splat(0.0);
}

OUTLINE void multiply_factors(const Observation *o, int j, const vec *row)
{
    const int k = o->e->k;
    vec *product = o->memory;
    for (int m = j + 1; m < k; m++) {
        const vec gap = FACTOR(product, m, m) - FACTOR(product, j, j);
        const vec ratio = vexp(clamp(gap, -WIDEST_EXPONENT, WIDEST_EXPONENT));
        const vec weight = only(WHERE(gap > -WIDEST_EXPONENT), row[m] / row[j] * ratio);
        FACTOR(product, j, m) += weight;
        for (int n = m + 1; n < k; n++)
            FACTOR(product, j, n) = mad(weight, FACTOR(product, m, n), FACTOR(product, j, n));
    }
    FACTOR(product, j, j) += ln(row[j]);
}

typedef struct {
    int64_t rows;
    real factors[]; /* for each row, then one more matrix for the sweep */
} Record;

INLINE void record_factors(const Observation *o, real *row)
{
    const size_t size = (size_t)o->e->k * o->e->k;
    (void)row;
    if (!*o->heap)
        *o->heap = calloc(1, sizeof(Record) + (o->e->job->rows + 1) * size * sizeof(real));
    Record *record = (Record *)*o->heap;
    if (!record) {
        run_out_of_memory(o->e->worker);
        return;
    }
    real *factors = record->factors + record->rows++ * size;
    for (size_t n = 0; n < size; n++)
        factors[n] = LANE(o->memory[n], o->lane), LANE(o->memory[n], o->lane) = 0.0;
}

/* Takes vector j, as its j + 1 coefficients in the frame, back through one D U. */
INLINE void step_back(int k, int j, const real *factors, real *c)
{
    real square = 0.0;
    for (int i = j; i >= 0; i--) {
        c[i] *= exp(fmin(FACTOR(factors, j, j) - FACTOR(factors, i, i), 0.5 * WIDEST_EXPONENT));
        for (int m = i + 1; m <= j; m++) c[i] -= FACTOR(factors, i, m) * c[m];
        square += c[i] * c[i];
    }
    for (int i = 0; i <= j; i++) c[i] /= sqrt(square);
}

OUTLINE void sweep_back(const Observation *o)
{
    const int k = o->e->k;
    const Job *job = o->e->job;
    Record *record = (Record *)*o->heap;
    if (!record) return;
    real *coefficients = record->factors + job->rows * k * k;
    for (int j = 0; j < k; j++) FACTOR(coefficients, j, j) = 1.0;
    for (int64_t row = record->rows - 1; row > 0 && !is_cancelled(o->e); row--) {
        real *frame = job->frames + (o->orbit * job->rows + row - 1) * k * DIM;
        /* From the last vector, since each is made of the rows up to its own. */
        for (int j = k - 1; j >= 0; j--) {
            real *c = &FACTOR(coefficients, j, 0);
            step_back(k, j, record->factors + row * k * k, c);
            for (int i = 0; i < DIM; i++) frame[j * DIM + i] *= c[j];
            for (int m = 0; m < j; m++)
                for (int i = 0; i < DIM; i++) frame[j * DIM + i] += c[m] * frame[m * DIM + i];
        }
    }
}

static const Observer covariant_observer = {
    .memory_each_pair = 1,
    .start = start_factors, .factor = multiply_factors, .row = record_factors, .end = sweep_back,
};
