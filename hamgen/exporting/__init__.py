"""Generated C that people can take away, or call through pointers."""

from hamgen.exporting.bundle import export
from hamgen.exporting.pointers import FunctionPointers, function_pointers

__all__ = ["FunctionPointers", "export", "function_pointers"]
