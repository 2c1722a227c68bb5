/* SALI and the Lyapunov exponents of two Henon-Heiles orbits, with no Python.
 *
 *   hamgen export henon_heiles
 *   cc -O2 -march=native -ffp-contract=off -I build examples/export/sali.c build/henon_heiles.c \
 *      -lm -o build/sali
 */
#include <math.h>
#include <stdio.h>

#include "henon_heiles.h"

enum { ORBITS = 2, DIM = HENON_HEILES_DIM };

int main(void)
{
    /* Each row is (x, y, px, py), and px takes the energy that is left of 1/8. */
    double x0[ORBITS][DIM] = {{0.0, 0.1, 0.0, 0.0}, {0.0, -0.25, 0.0, 0.0}};
    for (int i = 0; i < ORBITS; i++)
        x0[i][2] = sqrt(2.0 * (0.125 - henon_heiles_energy(0.0, x0[i], NULL)));

    henon_heiles_options options = {0};
    options.stop = 1e-12;

    double log10_sali[ORBITS], exponents[ORBITS][DIM];
    int status[ORBITS];
    int error = henon_heiles_sali(ORBITS, *x0, 2000.0, NULL, &options, log10_sali, status);
    if (!error) error = henon_heiles_lyapunov(ORBITS, *x0, 1e4, NULL, NULL, DIM, *exponents, status);
    if (error) {
        fprintf(stderr, "error %d: see henon_heiles.h\n", error);
        return 1;
    }

    puts("# y, log10 SALI, largest exponent");
    for (int i = 0; i < ORBITS; i++)
        printf("%g %.17g %.17g\n", x0[i][1], log10_sali[i], exponents[i][0]);
    return 0;
}
