"""A progress bar that costs nothing until a run has proved to be long."""

import sys
import time
from collections.abc import Callable
from typing import Any

# True always shows a bar, and None only for a long run that a person watches. A part of a larger
# job has a function in its place, which takes the fraction done.
Setting = bool | Callable[[float], None] | None

_QUIET_SECONDS = 1.0
_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


class Progress:
    """How far a job has come, out of a total."""

    def __init__(self, setting: Setting, total: float) -> None:
        self._setting, self._total = setting, total
        self._started = time.monotonic()
        self._bar: Any = None
        self._done = 0.0

    def __enter__(self) -> "Progress":
        if self._setting:
            self.show(0)
        return self

    def __exit__(self, error: object, *_: object) -> None:
        if self._bar is not None:
            if error is None:
                self.show(self._total)
            self._bar.close()

    def show(self, done: float) -> None:
        """Move the bar to `done` out of the total."""
        done = self._done = min(done, self._total)
        if callable(self._setting):
            self._setting(done / self._total if self._total else 1.0)
        elif self._bar is not None:
            self._bar.update(max(0, done - self._bar.n))
        elif self._setting or (self._setting is None and self._is_awaited()):
            from tqdm.auto import tqdm

            self._bar = tqdm(
                total=self._total, initial=done, bar_format=_FORMAT, leave=bool(self._setting)
            )

    def next_part(self, size: float) -> Setting:
        """The setting for a job that is the next `size` of this one."""
        first = self._done
        return lambda fraction: self.show(first + fraction * size)

    def _is_awaited(self) -> bool:
        if time.monotonic() - self._started < _QUIET_SECONDS:
            return False
        return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
