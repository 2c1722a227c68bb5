"""The figures that follow single orbits: 1 to 6, and 10."""

import numpy as np

import hamgen
from paper.report import compare, compare_spread
from paper.starts import HENON_HEILES, THREE_DOF, VECTORS, neighbours, start

BLUE, RED = "#0072B2", "#D55E00"
LOG_SALI = r"$\log_{10}\,\mathrm{SALI}$"
ORDERED, CHAOTIC = start(HENON_HEILES, y=0.1), neighbours(HENON_HEILES, y=-0.25)
TIMES = np.arange(1, 10_001)


def time_to(result, log10):
    """When SALI first fell that far; infinite if it never did."""
    return np.where(result.log10 <= log10, result.t, np.inf).min(axis=-1)


def order_and_chaos(number, ax, system, ordered, chaotic):
    """Draw SALI for both kinds of orbit, and return the chaotic ones' result."""
    ordered = hamgen.sali(system, ordered, TIMES, vectors=VECTORS[system])
    chaotic = hamgen.sali(system, chaotic, TIMES, vectors=VECTORS[system])
    ax.plot(TIMES, ordered.log10, color=BLUE, label="ordered")
    ax.plot(TIMES, chaotic.log10[0], "--", color=RED, label="chaotic")
    ax.set(xscale="log", ylim=(-16, 1), xlabel="$t$", ylabel=LOG_SALI)
    ax.legend()
    least = ordered.value.min()
    compare(number, "ordered orbit: least SALI", "not 0", f"{least:.3f}", least > 1e-4)
    return chaotic


def two_orbits(figure):
    left, right = figure.subplots(1, 2)
    hamgen.section(HENON_HEILES, [ORDERED, CHAOTIC[0]], 20_000, surface="x").plot(left)
    chaotic = order_and_chaos("1", right, HENON_HEILES, ORDERED, CHAOTIC)
    compare_spread("1", "chaotic orbit: time to SALI 1e-8", 400, time_to(chaotic, -8))
    compare_spread("1", "chaotic orbit: time to SALI 1e-16", 800, time_to(chaotic, -16))


def three_degrees_of_freedom(figure):
    figure.set_figwidth(5)
    ordered = start(THREE_DOF, x=0.01054, y=0.0506)
    starts = neighbours(THREE_DOF, x=-0.0731, px=0.07695)
    chaotic = order_and_chaos("2", figure.subplots(), THREE_DOF, ordered, starts)
    compare("2", "chaotic orbit: time to SALI 1e-8", "", f"{np.median(time_to(chaotic, -8)):.0f}")


def choice_of_vectors(figure):
    def times_to_align(seconds):
        vectors = np.stack(np.broadcast_arrays([0, 1, 0, 0], seconds), axis=1)
        starts = np.broadcast_to(CHAOTIC[0], (len(vectors), 4))
        # One fixed step gives every pair of vectors the very same chaotic orbit.
        result = hamgen.sali(HENON_HEILES, starts, np.arange(2000), vectors=vectors, dt=0.125)
        return time_to(result, -12)

    left, right = figure.subplots(1, 2, sharey=True)
    turns = np.linspace(0, 1, 1001)[1:-1]  # at both ends the vectors are aligned from the start
    angles, zeros = np.pi * turns, np.zeros_like(turns)
    times = times_to_align(np.c_[zeros, np.cos(angles), zeros, np.sin(angles)])
    left.plot(turns, times, color=BLUE)
    left.set(xlabel=r"$\theta / \pi$", ylabel="time $T$ to SALI $10^{-12}$")
    right.plot(times_to_align(np.random.default_rng(0).normal(size=(1000, 4))), ".", color=BLUE)
    right.set(xlabel="random second vector")
    peak = turns[times == times.max()].mean()
    compare("3a", "peak of T, in theta/pi", "0.405", f"{peak:.3f}", abs(peak - 0.405) < 0.002)
    low, high = np.quantile(times, [0.05, 0.95])
    ours = f"{low:.0f} to {high:.0f} (depends on round-off)"
    compare("3a", "middle 90% of T", "400 to 500", ours, 400 <= low <= high <= 500)


def sali_and_exponents(system, starts, times):
    """Both from one integration, since two would soon follow different chaotic orbits."""
    both = hamgen.analyze(system, starts, times, ["sali", "lyapunov"], vectors=VECTORS[system], k=2)
    return both["sali"], both["lyapunov"].exponents


def draw_exponents(ax, times, exponents):
    for j, column in enumerate(exponents.T):
        positive = np.where(column > 0, column, np.nan)
        ax.loglog(times, positive, color=(BLUE, RED)[j], label=rf"$\sigma_{j + 1}(t)$")
    ax.set(xlabel="$t$", ylabel="finite-time Lyapunov exponent")
    ax.legend()


def draw_slope(ax, times, log10, rate, label):
    ax.plot(times, log10, color=BLUE, label="SALI")
    ax.plot(times, -rate * times / np.log(10), "--", color=RED, label=label)
    ax.set(xlabel="$t$", ylabel=LOG_SALI)
    ax.legend()


def sali_against_exponent(figure):
    left, right = figure.subplots(1, 2)
    starts = neighbours(HENON_HEILES, y=-0.01597)
    result, exponents = sali_and_exponents(HENON_HEILES, starts, TIMES)
    draw_exponents(left, TIMES, exponents[0, :, :1])
    right.plot(TIMES, result.log10[0], color=BLUE)
    right.set(xscale="log", ylim=(-16, 1), xlabel="$t$", ylabel=LOG_SALI)
    compare_spread("4", "time to SALI 1e-8", 1000, time_to(result, -8))
    compare_spread("4", "time to SALI 1e-16", 1900, time_to(result, -16))


def slope_with_one_exponent(figure):
    left, right = figure.subplots(1, 2)
    result, exponents = sali_and_exponents(HENON_HEILES, CHAOTIC, TIMES)
    draw_exponents(left, TIMES, exponents[0, :, :1])
    first = exponents[:, -1, 0]
    draw_slope(right, TIMES[:1000], result.log10[0, :1000], first[0], r"$e^{-\sigma_1 t}$")
    compare_spread("5", "sigma1 at t = 1e4", 0.047, first)


def slope_with_two_exponents(figure):
    left, right = figure.subplots(1, 2)
    times = np.geomspace(1, 1e5, 2000)
    result, exponents = sali_and_exponents(THREE_DOF, neighbours(THREE_DOF), times)
    draw_exponents(left, times, exponents[0])
    first, second = exponents[:, -1].T
    gap = first - second
    draw_slope(right, times, result.log10[0], gap[0], r"$e^{-(\sigma_1 - \sigma_2) t}$")
    compare_spread("6", "sigma1 at t = 1e5", 0.0107, first)
    compare_spread("6", "sigma2 at t = 1e5", 0.0005, second)
    ratio = np.median(-np.log(10) * result.log10[:, -1] / (gap * 1e5))
    compare("6", "SALI's rate / (sigma1 - sigma2)", "1", f"{ratio:.3f}", abs(ratio - 1) < 0.02)


def zero_one_test(figure):
    figure.set_figwidth(5)
    starts = [ORDERED, *CHAOTIC]
    result = hamgen.zero_one(HENON_HEILES, starts, 1e5, observable="y + py", variant="original")
    ax, shown = figure.subplots(), result.lags >= 10
    ax.plot(result.lags[shown], result.curve[0, shown], color=BLUE, lw=0.6, label="ordered")
    ax.plot(result.lags[shown], result.curve[1, shown], "--", color=RED, label="chaotic")
    ax.set(xlabel="$t$", ylabel="$K(t)$", ylim=(0, 1))
    ax.legend()
    compare("10", "ordered orbit: K at t = 1e4", "tends to 0", f"{result.K[0]:.4f}")
    compare("10", "chaotic orbit: K at t = 1e4", "tends to 1", f"{np.median(result.K[1:]):.2f}")
