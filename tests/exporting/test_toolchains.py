"""Exports under other compilers, flags and processors."""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import hamgen
from tests.support.exports import FULL, STRICT, numbers_in, run, tool

ALL = [name for name in hamgen.models.__all__ if name != "n_body"]  # which has no defaults
END = 10


def assert_runs_as_python_does(name, folder, compiler, *flags, launcher=()):
    system = getattr(hamgen.models, name)()
    _, source = system.export(folder, name="model")
    program, exercise = folder / "exercise", Path(__file__).with_name("exercise.c")
    if compiler == "zig" and not launcher:
        # Linking with Zig would first build its run-time libraries, which takes a minute.
        run(*tool("zig"), *STRICT, *flags, "-c", source, "-o", folder / "model.o")
        compiler, flags, source = "gcc", (), folder / "model.o"
    run(*tool(compiler), *STRICT, *flags, "-I", folder, exercise, source, "-o", program, "-lm")
    x0 = np.random.default_rng(3).uniform(-0.05, 0.05, (11, system.dim))
    if name == "restricted_three_body":
        x0 += [0.6, 0, 0, 1]
        x0[0] = [0.5, 0, 0, 0.6]  # a close encounter, for the adaptive pass
    x0[5, 0] = np.nan
    sali, *exponents = numbers_in(run(*launcher, program, END, *x0.ravel()))
    assert_allclose(sali, hamgen.sali(system, x0, END).log10, atol=1e-5)
    first = hamgen.lyapunov(system, x0, END).exponents[:, 0]
    assert_allclose(exponents, [first] * system.dim, atol=1e-5)


@pytest.mark.parametrize("compiler", ["gcc", "zig"])
@pytest.mark.parametrize("name", ALL if FULL else ["driven_pendulum", "lorenz", "fput"])
def test_no_warnings_and_only_prefixed_constant_symbols(name, compiler, tmp_path):
    _, source = getattr(hamgen.models, name)().export(tmp_path)
    level = "-O2" if FULL else "-O0"
    plain = ["-fno-sanitize=undefined"]  # Zig's default without optimisation
    run(*tool(compiler), *STRICT, *plain, level, "-c", source, "-o", tmp_path / "model.o")
    listing = run(*tool("nm"), "--defined-only", tmp_path / "model.o").splitlines()
    symbols = [line.split()[1:] for line in listing]
    assert {kind for kind, _ in symbols} <= set("Ttrn")
    assert all(symbol.startswith(f"{name}_") for kind, symbol in symbols if kind == "T")


@pytest.mark.parametrize("name", ALL if FULL else ["restricted_three_body"])
def test_sanitizers_find_nothing(name, tmp_path):
    checks = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
    assert_runs_as_python_does(name, tmp_path, "gcc", "-march=native", *checks)


@pytest.mark.parametrize("name", ALL if FULL else ["standard_map"])
def test_a_compiler_without_gnu_extensions(name, tmp_path):
    # Clang then claims none of them, and so gets the scalar code.
    flags = ["-O1", "-fgnuc-version=0", "-Wno-unused-function"]
    assert_runs_as_python_does(name, tmp_path, "zig", *flags)


@pytest.mark.parametrize("name", ALL if FULL else ["restricted_three_body"])
def test_aarch64_linux_under_emulation(name, tmp_path):
    flags, qemu = ["-O2", "-target", "aarch64-linux-musl"], tool("qemu-aarch64")
    assert_runs_as_python_does(name, tmp_path, "zig", *flags, launcher=qemu)


@pytest.mark.parametrize("target", ["aarch64-macos", "x86_64-macos"][: 1 + FULL])
def test_cross_compiling_for_macos(target, tmp_path):
    _, source = hamgen.models.standard_map().export(tmp_path)
    run(*tool("zig"), *STRICT, "-O2", "-target", target, "-c", source, "-o", tmp_path / "model.o")
    assert (tmp_path / "model.o").read_bytes()[:4] == b"\xcf\xfa\xed\xfe"  # Mach-O, 64 bits


def test_fast_maths_is_refused_but_for_the_model_alone(tmp_path):
    _, source = hamgen.models.henon_map().export(tmp_path)
    command = [*tool("gcc"), *STRICT, "-Ofast", "-fsyntax-only", source]
    run(*command, "-DHENON_MAP_MODEL_ONLY")
    with pytest.raises(AssertionError, match="drop -ffast-math"):
        run(*command)


def test_the_main_job_with_no_system_compiler(tmp_path):
    tool("zig")
    environment = {name: value for name, value in os.environ.items() if name != "CC"}
    environment |= {"PATH": str(tmp_path), "HAMGEN_CACHE_DIR": str(tmp_path / "cache")}
    line = "sali henon_heiles --at y=0.1,-0.25 --energy 1/8 --solve-for px -t 2000 --json"
    output = run(sys.executable, "-m", "hamgen", *line.split(), env=environment)
    ordered, chaotic = json.loads(output)["log10"]
    assert ordered > -2 and chaotic < -8
    assert list((tmp_path / "cache").glob("*.so"))
