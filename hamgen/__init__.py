"""Chaos indicators for SymPy Hamiltonians, on generated, vectorised C.

The public names are listed in `__init__.pyi`. Each is imported on first use, so that a short
script pays only for what it calls.
"""

from hamgen import moved, public

__all__ = sorted(public.MODULES)
moved.answer_to_old_names()


def __getattr__(name: str) -> object:
    if name not in public.MODULES:
        raise AttributeError(f"module 'hamgen' has no attribute {name!r}")
    return globals().setdefault(name, public.imported(name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
