"""A tiny library, and ways to load it as a new process would."""

import multiprocessing
import shutil
import sys

import pytest

from hamgen.native import library

SOURCE = """#include <math.h>
#ifndef OFFSET
#define OFFSET 0
#endif
double f(double x) { return cbrt(x) + OFFSET; }
"""
DECLARATIONS = "double f(double);"
SYSTEM_CC = shutil.which("cc") or shutil.which("gcc") or shutil.which("clang")

needs_posix = pytest.mark.skipif(
    sys.platform == "win32" or SYSTEM_CC is None, reason="needs POSIX and a system compiler"
)


def load(source=SOURCE, flags=()):
    return library.load(source, lambda: source, DECLARATIONS, flags)


def load_cached():
    return library.load(SOURCE, lambda: pytest.fail("compiled again"), DECLARATIONS)


def works(loaded):
    return loaded.lib.f(27) == pytest.approx(3)


def forget():
    """Leave only the disk cache, keeping what is loaded alive."""
    for memo in (library._libraries, library._interfaces):
        for request in list(memo):
            memo[object()] = memo.pop(request)


def start(task):
    """Run `task` in a forked process, whose exit code is 0 if it returns true."""
    process = multiprocessing.get_context("fork").Process(target=lambda: sys.exit(not task()))
    process.start()
    return process


def succeeded(process):
    process.join(30)
    process.kill()
    return process.exitcode == 0


def script(path, body):
    """Write a stand-in for a compiler."""
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)
