"""Finding and running the compiler."""

import importlib.util
import os
import re
import select
import signal
import sys
import time
from pathlib import Path

import pytest

from hamgen.errors import CompileError
from hamgen.native import cache, compiler, toolchain
from tests.native import samples
from tests.native.samples import SYSTEM_CC, load, script, works

pytestmark = samples.needs_posix
needs_zig = pytest.mark.skipif(not importlib.util.find_spec("ziglang"), reason="needs ziglang")


def test_a_cold_start_runs_the_compiler_once(monkeypatch, tmp_path):
    calls = tmp_path / "calls"
    monkeypatch.setenv("CC", script(tmp_path / "cc", f'echo "$@" >> {calls}; {SYSTEM_CC} "$@"'))
    assert works(load())
    (call,) = calls.read_text().splitlines()
    assert "=native" in call
    assert "-ffp-contract=off" in call


def test_a_compiler_that_rejects_native(monkeypatch, tmp_path):
    body = f'case "$*" in *=native*) exit 1;; esac; exec {SYSTEM_CC} "$@"'
    monkeypatch.setenv("CC", script(tmp_path / "cc", body))
    assert works(load())


def test_cc_with_an_empty_path(monkeypatch):
    monkeypatch.setenv("CC", SYSTEM_CC)
    monkeypatch.setenv("PATH", "")
    assert works(load())


@needs_zig
def test_zig_with_an_empty_path(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert works(load())


@needs_zig
def test_a_broken_system_compiler_is_passed_over(monkeypatch, tmp_path):
    script(tmp_path / "bin" / "cc", "echo 'math.h: no such file'; exit 1")
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    assert works(load())


def test_zig_gets_a_cache_when_home_is_unwritable(monkeypatch, tmp_path, folder):
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    for name in ("XDG_CACHE_HOME", "ZIG_GLOBAL_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    environment = compiler._environment(toolchain.candidates()[0], "scratch")
    assert cache.is_writable(Path(environment["ZIG_GLOBAL_CACHE_DIR"]))


def test_no_compiler(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    with pytest.raises(CompileError, match="-m pip install ziglang"):
        load()


@pytest.mark.parametrize("setting", ["no-such-compiler", "false", "true", "cc --bad", "'cc", "/"])
def test_a_broken_cc_is_an_error(setting, monkeypatch):
    monkeypatch.setenv("CC", setting)
    with pytest.raises(CompileError, match="unset CC"):
        load()
    monkeypatch.setenv("CC", " ")
    assert toolchain.candidates()


def test_rejected_flags_are_named(monkeypatch):
    monkeypatch.setenv("HAMGEN_CFLAGS", "--no-such-flag")
    with pytest.raises(CompileError, match="--no-such-flag: check HAMGEN_CFLAGS"):
        load()


@pytest.mark.parametrize(("name", "value"), [("CC", "cc -Ofast"), ("HAMGEN_CFLAGS", "-ffast-math")])
def test_fast_math_is_refused(name, value, monkeypatch):
    monkeypatch.setenv(name, value)
    with pytest.raises(CompileError, match="results wrong"):
        load()


def test_a_failed_compile_keeps_its_source_and_log():
    source = "double f(double x) { return missing; } /* é */"
    with pytest.raises(CompileError, match="rejected the generated code") as caught:
        load(source)
    kept = dict(re.findall(r"^(Source|Log): (.*)$", str(caught.value), re.MULTILINE))
    assert Path(kept["Source"]).read_text("utf-8") == source
    assert "missing" in Path(kept["Log"]).read_text("utf-8")


def test_ctrl_c_ends_every_stage_and_leaves_nothing(monkeypatch, tmp_path, folder):
    # The stage holds a pipe open for as long as it lives.
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    monkeypatch.setenv("CC", script(tmp_path / "cc", f'touch "$TMPDIR/x.s"; sleep 20 > {pipe}; :'))

    def interrupted():
        signal.signal(signal.SIGINT, signal.default_int_handler)
        with pytest.raises(KeyboardInterrupt):
            load()
        return True

    child = samples.start(interrupted)
    with pipe.open() as stage:
        time.sleep(0.05)
        os.kill(child.pid, signal.SIGINT)
        assert samples.succeeded(child)
        assert select.select([stage], [], [], 5)[0]
    assert list(Path(os.environ["TMPDIR"]).iterdir()) == []
    assert {path.suffix for path in folder.glob("*")} <= {".ffi"}
