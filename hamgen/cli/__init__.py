"""The `hamgen` command."""

from hamgen.cli.app import main

__all__ = ["main"]
