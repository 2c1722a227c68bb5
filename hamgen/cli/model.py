"""The MODEL argument: a built-in name or a TOML file."""

import difflib
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from hamgen import models
from hamgen.checks import as_path
from hamgen.cli import values
from hamgen.errors import InputError
from hamgen.files.model import read_model
from hamgen.systems import System

_BUILT_IN = ", ".join(models.__all__)
_MOST_PARTICLES = 10_000

MODEL_HELP = f"A TOML file, or one of {_BUILT_IN}."
Params = Annotated[
    list[str] | None,
    typer.Option(
        "--param", metavar="NAME=VALUE", help="Set a parameter, or n for a chain. Repeatable."
    ),
]


@dataclass(frozen=True)
class ModelOptions:
    """Which system to use."""

    model: Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP)]
    param: Params = None

    @property
    def files(self) -> list[Path]:
        """What is read, and so must never be written."""
        return [] if self._built_in_name else [as_path(self.model)]

    def system(self, advice: str = "run the command once for each") -> System:
        """The system, for a command that takes one value of each parameter."""
        system, varied = self.system_and_varied()
        values.single(varied, "--param", advice)
        return system

    def system_and_varied(self) -> tuple[System, dict[str, np.ndarray]]:
        """The system, and the parameters that have a value for each orbit."""
        given = values.assignments(self.param, "--param")
        system = self._built_in(given) if self._built_in_name else self._from_file()
        for name in given:
            system.model.param_names.index(name, "parameter")
        fixed = {name: float(value) for name, value in given.items() if not value.ndim}
        return system.with_params(fixed), {n: v for n, v in given.items() if n not in fixed}

    @property
    def _built_in_name(self) -> str | None:
        name = self.model.lower().replace("-", "_")
        return name if name in models.__all__ else None

    def _built_in(self, given: dict[str, np.ndarray]) -> System:
        """Takes out of `given` the number of particles, which is no run-time parameter."""
        build = getattr(models, str(self._built_in_name))
        if build.__code__.co_argcount > len(build.__defaults__ or ()):
            raise InputError(
                f"{build.__name__} needs arguments that the command cannot give; call "
                f"hamgen.models.{build.__name__} from Python, or write a model file"
            )
        if "n" not in given or "n" not in build.__annotations__:
            return build()
        n = given.pop("n")
        if n.ndim or n % 1 or n > _MOST_PARTICLES:
            raise InputError(f"--param n is {n}; expected one whole number up to {_MOST_PARTICLES}")
        return build(n=int(n))

    def _from_file(self) -> System:
        path = as_path(self.model)
        if not self.model or not os.path.lexists(path):
            close = difflib.get_close_matches(path.stem.lower(), models.__all__, n=1)
            hint = f"did you mean {close[0]}?" if close else f"those are {_BUILT_IN}"
            raise InputError(f"{self.model!r:.200} is neither a file nor a built-in model; {hint}")
        return read_model(path)
