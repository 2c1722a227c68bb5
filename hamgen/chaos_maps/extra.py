"""The packages of the `cluster` extra, imported when they are first needed."""

from importlib import import_module
from typing import Any

from hamgen.errors import HamgenError


class MissingExtraError(HamgenError, ImportError):
    """An optional package is not installed."""


def require(name: str, purpose: str) -> Any:
    """The module, or an error with the command that installs it."""
    try:
        return import_module(name)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {name}, which cannot be imported ({error}); install the extra "
            "hamgen[cluster], by running this in hamgen's source folder: pip install '.[cluster]'"
        ) from None
