"""A progress bar that costs nothing until a run has proved to be long."""

import sys
import time
from typing import Any

_QUIET_SECONDS = 1.0
_FORMAT = "{percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"


class Progress:
    """With `setting` True it always shows; with None, only for a long run that a person watches."""

    def __init__(self, setting: bool | None, total: float) -> None:
        self._setting, self._total = setting, total
        self._started = time.monotonic()
        self._bar: Any = None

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
        done = min(done, self._total)
        if self._bar is not None:
            self._bar.update(max(0, done - self._bar.n))
        elif self._setting or (self._setting is None and self._is_awaited()):
            from tqdm.auto import tqdm

            self._bar = tqdm(
                total=self._total, initial=done, bar_format=_FORMAT, leave=bool(self._setting)
            )

    def _is_awaited(self) -> bool:
        if time.monotonic() - self._started < _QUIET_SECONDS:
            return False
        return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
