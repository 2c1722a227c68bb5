"""Where each public name lives, as `__init__.pyi` tells type checkers."""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

MODULES = {
    alias.name: str(line.module)
    for line in ast.parse(Path(__file__).with_name("__init__.pyi").read_bytes()).body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}


def imported(name: str) -> Any:
    """A public function, class or module."""
    if MODULES[name] == "hamgen":
        return import_module(f"hamgen.{name}")
    return getattr(import_module(MODULES[name]), name)
