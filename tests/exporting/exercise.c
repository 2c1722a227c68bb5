/* Calls every function of an export called "model", with arrays of exactly the size needed.
 * The arguments are the end time, then the starts. It prints SALI and the first exponents. */
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

#define ROOM(count) malloc((size_t)(count) * sizeof(double))

int main(int argc, char **argv)
{
    const int dim = MODEL_DIM, n = (argc - 2) / dim;
    const double t = atof(argv[1]);
    double *x0 = ROOM(n * dim), *sali = ROOM(n), *jac = ROOM(dim * dim), *rates = ROOM(dim);
    int *status = malloc((size_t)n * sizeof(int)), error = 0;
    for (int i = 0; i < n * dim; i++) x0[i] = atof(argv[2 + i]);

    error |= model_sali(n, x0, t, NULL, NULL, sali, status);
    for (int i = 0; i < n; i++) printf("%.17g%c", sali[i], i + 1 < n ? ' ' : '\n');

    for (int k = 1; k <= dim; k++) {
        model_options options = {0};
        double *exponents = ROOM(n * k), *w = ROOM(k * dim), *dwdt = ROOM(k * dim);
        error |= model_lyapunov(n, x0, t, NULL, NULL, k, exponents, status);
        for (int i = 0; i < n; i++) printf("%.17g%c", exponents[i * k], i + 1 < n ? ' ' : '\n');

        for (int i = 0; i < k * dim; i++) w[i] = 0.1 + (i / dim == i % dim);
        model_rhs(0.0, x0, NULL, rates);
        model_jacobian(0.0, x0, NULL, jac);
        model_tangent(0.0, x0, NULL, k, w, rates, dwdt);

        options.vectors = w, options.transient = 2, options.stop = 0.5;
        options.x = ROOM(n * dim), options.t_end = ROOM(n), options.energy_error = ROOM(n);
        error |= model_lyapunov(n, x0, t, NULL, &options, k, exponents, status);
        if (k == 2) error |= model_sali(n, x0, t, NULL, &options, sali, status);
        w[0] = 0.0 / (t - t);
        error |= model_lyapunov(n, x0, t, NULL, &options, k, exponents, status) != MODEL_ERROR_VECTORS;
        free(options.x), free(options.t_end), free(options.energy_error);
        free(exponents), free(w), free(dwdt);
    }
    free(x0), free(sali), free(jac), free(rates), free(status);
    return error;
}
