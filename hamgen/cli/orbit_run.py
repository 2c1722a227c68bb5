"""What the commands that follow some orbits have in common."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from hamgen.cli import tables, values
from hamgen.cli.model import ModelOptions
from hamgen.cli.options import RunSettings, Start, Times, given
from hamgen.cli.output import Json, Plot, checked_picture, print_json, save_picture
from hamgen.errors import AccuracyWarning

_MOST_CURVES = 20


@dataclass(frozen=True)
class OrbitOptions:
    """The options that all those commands take."""

    source: ModelOptions
    start: Start
    t: Times
    settings: RunSettings
    checkpoint: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Keep the state here; the same command then resumes."),
    ] = None
    plot: Plot = None
    as_json: Json = False


class OrbitRun:
    """A checked command line, ready to call one of the library's functions."""

    def __init__(self, options: OrbitOptions) -> None:
        self.options = options
        self.t = values.numbers(options.t, "-t")
        kept = [Path(options.checkpoint)] if options.checkpoint else []
        self.picture = checked_picture(options.plot, [*options.source.files, *kept])
        self.system, varied = options.source.system_and_varied()
        self.x0, self.lists = options.start.states(self.system, varied, options.settings.t0)
        self.keywords = options.settings.keywords(varied)

    def call(self, function: Callable[..., Any], **own: Any) -> Any:
        """The function's result."""
        own |= given(checkpoint=self.options.checkpoint)
        return function(self.system, self.x0, self.t, **own, **self.keywords)

    def report(self, result: Any, columns: Callable[[], list[tables.Column]]) -> None:
        """Print the result as JSON, or else as a table around these columns."""
        if self.options.as_json:
            print_json(result)
        else:
            tables.print_orbits(result, self.lists, columns())

    def draw(self, result: Any, function: Callable[..., Any], points: int, **own: Any) -> None:
        """Draw the result. The final values of a few orbits say little, so those get a history.

        That is a second run, and the printed numbers never depend on --plot. A run that needs a
        checkpoint is too long to repeat.
        """
        if (
            self.picture
            and not (self.t.ndim or self.options.checkpoint)
            and self.x0[..., 0].size <= _MOST_CURVES
        ):
            t0 = self.keywords.get("t0", 0.0)
            times = np.linspace(t0, self.t, points + 1)
            if self.system.model.kind == "map":
                times = t0 + np.unique(np.round(times - t0))
            with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
                result = function(self.system, self.x0, times, **own, **self.keywords)
        save_picture(self.picture, result.plot)
