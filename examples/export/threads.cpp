// Two models in one program, and a line of orbits shared between threads.
//
//   hamgen export henon_heiles
//   hamgen export standard_map --cmake
//   cmake -S examples/export -B build/examples && cmake --build build/examples
#include <array>
#include <cmath>
#include <cstdio>
#include <future>
#include <stdexcept>
#include <vector>

#include "henon_heiles.h"
#include "standard_map.h"

// SALI from (0, y, px, 0) at the energy 1/8. It is NaN where no px gives that energy.
static std::vector<double> sali_along(const std::vector<double> &ys)
{
    std::vector<double> x0, log10_sali(ys.size());
    std::vector<int> status(ys.size());
    for (const double y : ys) {
        std::array<double, HENON_HEILES_DIM> x{0.0, y, 0.0, 0.0};
        x[2] = std::sqrt(2.0 * (0.125 - henon_heiles_energy(0.0, x.data(), nullptr)));
        x0.insert(x0.end(), x.begin(), x.end());
    }
    const int n = static_cast<int>(ys.size());
    if (henon_heiles_sali(n, x0.data(), 1000.0, nullptr, nullptr, log10_sali.data(), status.data()))
        throw std::runtime_error("henon_heiles_sali refused its arguments");
    return log10_sali;
}

int main()
{
    const std::vector<std::vector<double>> parts{{-0.5, -0.25, -0.125}, {0.125, 0.25, 0.5}};
    std::vector<std::future<std::vector<double>>> results;
    for (const auto &ys : parts) results.push_back(std::async(std::launch::async, sali_along, ys));

    std::puts("# y, log10 SALI");
    for (std::size_t part = 0; part < parts.size(); part++) {
        const std::vector<double> values = results[part].get();
        for (std::size_t i = 0; i < values.size(); i++)
            std::printf("%g %.17g\n", parts[part][i], values[i]);
    }

    const double start[STANDARD_MAP_DIM] = {1.0, 0.5}, K = 10.0;
    double exponent;
    int status;
    if (standard_map_lyapunov(1, start, 1e5, &K, nullptr, 1, &exponent, &status)) return 1;
    std::printf("# K, the standard map's exponent\n%g %.17g\n", K, exponent);
}
