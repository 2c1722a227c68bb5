"""Close an orbit by Newton's method, damped as by Levenberg and Marquardt.

The damping is proportional to the squared gap (Yamashita and Fukushima 2001). That keeps the
convergence quadratic even where the periodic orbits form a family, as with a further integral.
"""

from typing import NamedTuple

import numpy as np

from hamgen.errors import InputError
from hamgen.periodic.shooting import EPSILON, Shooter, Shot

_MOST_TRIALS = 120
_LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e9
_RETURN_WINDOW = 1.5  # the first return is sought within this factor of the guessed period
_MOST_PERIOD_CHANGE = 2.0  # as a factor
_LARGEST_LAST_STEP = 1e-2
_LARGEST_GAP = 1e-6
_FLAT = 1e-4  # a slope of the gap below this may be the direction of a family


class Closed(NamedTuple):
    """A closed orbit, the units of its variables, and the gap that remains in those units."""

    shot: Shot
    scales: np.ndarray
    gap: float


class _Miss(Exception):
    """Why a search failed, in words that can follow a colon."""


def close(shooter: Shooter, x: np.ndarray, period: float) -> Closed:
    """The periodic orbit near a guess, or an error that says what became of the search."""
    # Half a period each way takes the root of an instability. A dissipative flow would explode.
    for behind in (0.5, 0.0) if shooter.is_hamiltonian else (0.0,):
        try:
            return _Search(shooter, x, period, behind).closed()
        except _Miss as miss:
            reason = str(miss)
    raise InputError(
        f"the search for a periodic orbit from x0 with period {period:g} did not converge: "
        f"{reason}; give a closer guess, such as a near return in a section"
    )


class _Search:
    def __init__(self, shooter: Shooter, x: np.ndarray, period: float, behind: float) -> None:
        self.shooter, self.behind = shooter, behind
        self.guess = self.shot = shooter.shoot(x, period, behind)
        if not self.guess.is_whole:
            raise _Miss("the orbit of the guess escapes, fails or overflows within one period")
        self.sizes = shooter.scales(self.guess)
        self.last_step = 0.0

    @property
    def scales(self) -> np.ndarray:
        return np.where(self.sizes > 0, self.sizes, 1.0)

    def closed(self) -> Closed:
        if self.shooter.has_free_period:
            if (np.ptp(self.shot.path, axis=0) <= 8 * EPSILON * np.abs(self.shot.x)).all():
                raise _Miss("the guess is an equilibrium, which has no period")
            # With the period right first, a guess that is periodic already stays where it is.
            if self._move_to_return():
                self._descend(moves_state=False)
        self._descend()
        if self.behind:
            self.behind, self.shot = 0.0, self.shooter.shoot(self.shot.x, self.shot.period)
            if not self.shot.is_whole:
                raise _Miss("the orbit escapes or fails")
            self._descend()
        self._check()
        return Closed(self.shot, self.scales, self._gap(self.shot))

    def _gap(self, shot: Shot) -> float:
        return float(np.linalg.norm(shot.gap / self.scales)) if shot.is_whole else np.inf

    def _noise(self) -> float:
        """The gap that the errors of the integration are likely to cause."""
        growth = np.abs(self.shot.by_state * self.scales / self.scales[:, None]).max()
        return 30 * self.shooter.accuracy * max(growth, 1)

    def _allowed_gap(self) -> float:
        return min(30 * self._noise(), max(_LARGEST_GAP, 100 * self.shooter.accuracy))

    def _move_to_return(self) -> bool:
        """Take as the period the close return that is nearest the guessed time, if there is one."""
        shooter, x, behind = self.shooter, self.shot.x, self.behind
        spans = self.shot.period * np.geomspace(1 / _RETURN_WINDOW, _RETURN_WINDOW, 401)
        starts = shooter.follow(x, spans * -behind)[0] if behind else x
        gaps = shooter.between(starts, shooter.follow(x, spans * (1 - behind))[0])
        distances = np.abs(gaps / self.scales).max(axis=1)
        inner = distances[1:-1]
        is_return = (inner < distances[:-2]) & (inner <= distances[2:])
        is_return &= inner < np.clip(3 * inner[is_return].min(initial=1), 0.1, 0.5)
        for span in sorted(spans[1:-1][is_return], key=lambda span: abs(span - self.shot.period)):
            shot = shooter.shoot(x, span, behind)
            if shot.is_whole:
                self.shot = shot
                return True
        return False

    def _descend(self, moves_state: bool = True) -> None:
        """Take steps until the gap is down to rounding, or no step narrows it."""
        damping = 1.0
        for _ in range(_MOST_TRIALS):
            gap = self._gap(self.shot)
            if gap <= 2 * EPSILON or damping > _MOST_DAMPING:
                return
            trial, step = self._trial(np.sqrt(damping) * gap, moves_state)
            if trial is not None and self._gap(trial) < gap:
                self.shot, self.last_step = trial, step
                self.sizes = np.maximum(self.sizes, self.shooter.scales(trial))
                self._check_period()
                if self._gap(trial) > 0.99 * gap and step < 1e-6:
                    return
                damping = max(damping / 8, _LEAST_DAMPING)
            elif gap <= self._allowed_gap() or step < EPSILON:
                return
            else:
                damping *= 8

    def _trial(self, damping: float, moves_state: bool) -> tuple[Shot | None, float]:
        """The shot after one step, and the length of that step."""
        shooter, shot, scales = self.shooter, self.shot, self.scales
        moves = scales[:, None] * shooter.across(shot.x, scales)[:, : None if moves_state else 0]
        slopes = np.column_stack([shot.by_state @ moves, shot.by_period * shot.period])
        slopes /= scales[:, None]
        if not np.isfinite(slopes).all():
            return None, 0.0
        left, singular, right = np.linalg.svd(slopes, full_matrices=False)
        # A gap within the errors of the integration must not push the orbit along a family.
        parts = left.T @ (shot.gap / scales)
        parts[(singular < _FLAT) & (np.abs(parts) < self._noise())] = 0
        step = -right.T @ (singular / (singular**2 + damping**2) * parts)
        step /= max(1, np.linalg.norm(step), 4 * abs(step[-1]))
        x = shooter.on_shell(shot.x + moves @ step[:-1], scales)
        period = shot.period * (1 + step[-1]) if shooter.has_free_period else shot.period
        trial = shooter.shoot(x, period, self.behind) if np.isfinite(x).all() else None
        return trial, float(np.linalg.norm(step))

    def _check_period(self) -> None:
        ratio = self.shot.period / self.guess.period
        if ratio < 1 / _MOST_PERIOD_CHANGE:
            raise _Miss("the period collapsed towards 0, to under half the guess")
        if ratio > _MOST_PERIOD_CHANGE:
            raise _Miss("the period grew to over twice the guess")

    def _check(self) -> None:
        gap = self._gap(self.shot)
        if self.shooter.has_free_period:
            extent, at_first = (
                (np.ptp(shot.path, axis=0) / self.scales).max() for shot in (self.shot, self.guess)
            )
            is_closed = gap <= self._allowed_gap()
            if extent < (max(1e-6 * at_first, 1e3 * gap) if is_closed else 1e-3 * at_first):
                place = np.array2string(self.shot.x, precision=4, suppress_small=True, threshold=8)
                raise _Miss(f"it collapsed onto an equilibrium near {place}")
        if not gap <= self._allowed_gap():
            raise _Miss(f"the best orbit misses its start by {gap:.1e} of its size")
        if self.last_step > _LARGEST_LAST_STEP:
            raise _Miss("the orbit closes only as the start runs off without settling")
