"""Loading: the memo, the key, threads and processes."""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hamgen.errors import CompileError
from hamgen.native import cache, host, library
from tests.native import samples
from tests.native.samples import DECLARATIONS, SOURCE, forget, load, load_cached, works

pytestmark = samples.needs_posix


def test_memory_then_disk_spare_the_compile(folder):
    first = load()
    assert works(first)
    assert first.path.parent == folder
    assert load_cached() is first
    forget()
    assert load_cached() is not first
    assert works(load_cached())


def test_libraries_share_their_types():
    declarations = "typedef struct { double *x; int64_t n; } span; double last(span *);"
    text = "#include <stdint.h>\n" + declarations
    text += "double last(span *s) { return s->x[s->n - 1] * FACTOR; }"
    ffi = library.interface(declarations)
    numbers = ffi.from_buffer("double[]", np.arange(4.0))
    span = ffi.new("span *", {"x": numbers, "n": 4})
    for factor in (2, 5):
        loaded = library.load("last", lambda: text, declarations, (f"-DFACTOR={factor}",))
        assert loaded.ffi is ffi
        assert loaded.lib.last(span) == ffi.addressof(loaded.lib, "last")(span) == 3 * factor


def test_settings_take_effect_at_the_next_load(monkeypatch, tmp_path):
    assert load().lib.f(0) == 0
    monkeypatch.setenv("CC", f"{samples.SYSTEM_CC} -DOFFSET=2")
    assert load().lib.f(0) == 2
    monkeypatch.setenv("HAMGEN_CFLAGS", "-UOFFSET '-DOFFSET=(1 + 2)'")
    assert load().lib.f(0) == 3
    monkeypatch.setenv("HAMGEN_CACHE_DIR", str(tmp_path / "other"))
    assert load().path.parent == tmp_path / "other"


def test_an_upgraded_compiler_compiles_again(monkeypatch, tmp_path):
    for offset in (1, 22):
        body = f'exec {samples.SYSTEM_CC} -DOFFSET={offset} "$@"'
        monkeypatch.setenv("CC", samples.script(tmp_path / "my cc", body))
        forget()
        assert load().lib.f(0) == offset


def test_another_cpu_compiles_again_but_another_clock_rate_does_not(monkeypatch, tmp_path):
    monkeypatch.setattr(host, "_CPUINFO", tmp_path / "cpuinfo")
    monkeypatch.setattr(host, "identity", host.identity.__wrapped__)
    for rate, features, kernels in [(1, "avx2", 1), (2, "avx2", 1), (2, "avx2 avx512f", 2)]:
        (tmp_path / "cpuinfo").write_text(f"cpu MHz\t: {rate}\nflags\t: {features}\n\n")
        forget()
        load()
        assert cache.describe().kernels == kernels
    (tmp_path / "cpuinfo").unlink()
    assert len(host.identity()) > 3


def test_eight_threads_share_one_compile():
    barrier, calls = threading.Barrier(8), []

    def ask(_):
        barrier.wait()
        return library.load("key", lambda: calls.append(1) or SOURCE, DECLARATIONS)

    with ThreadPoolExecutor(8) as pool:
        loaded = list(pool.map(ask, range(8)))
    assert all(one is loaded[0] and works(one) for one in loaded)
    assert len(calls) == 1


def test_eight_processes_on_an_empty_cache(folder):
    forget()
    processes = [samples.start(lambda: works(load())) for _ in range(8)]
    assert all([samples.succeeded(process) for process in processes])  # noqa: C419
    assert works(load_cached())
    assert {path.suffix for path in folder.iterdir()} == {".so", ".ref", ".ffi"}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_fork_during_another_threads_compile():
    inside, forked = threading.Event(), threading.Event()

    def slow_source():
        inside.set()
        forked.wait()
        return SOURCE

    with ThreadPoolExecutor(1) as pool:
        parent = pool.submit(library.load, SOURCE, slow_source, DECLARATIONS)
        inside.wait()
        child = samples.start(lambda: works(load()))
        forked.set()
    assert samples.succeeded(child)
    assert works(parent.result())


def test_a_warm_start_runs_no_program_and_no_parser():
    forget()
    load()
    program = f"""
import sys
from hamgen.native import library
sys.addaudithook(lambda event, _: event == "subprocess.Popen" and sys.exit("ran a program"))
print(round(library.load({SOURCE!r}, None, {DECLARATIONS!r}).lib.f(27)), "pycparser" in sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["3", "False"], done.stderr


def test_a_noexec_cache_is_loaded_through_a_private_copy(folder, monkeypatch):
    dlopen = library._dlopen

    def refuse_in_cache(ffi, path):
        if path.parent == folder:
            raise OSError("failed to map segment from shared object")
        return dlopen(ffi, path)

    monkeypatch.setattr(library, "_dlopen", refuse_in_cache)
    assert works(load())
    forget()
    assert load_cached().path.is_relative_to(os.environ["TMPDIR"])


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names of any bytes")
def test_a_path_that_is_not_utf8(monkeypatch, tmp_path):
    monkeypatch.setenv("HAMGEN_CACHE_DIR", str(tmp_path / os.fsdecode(b"caf\xe9")))
    assert works(load())


def test_code_that_cannot_be_loaded_is_an_error():
    with pytest.raises(CompileError, match="nowhere_defined"):
        load("double nowhere_defined(void); double f(double x) { return x + nowhere_defined(); }")
