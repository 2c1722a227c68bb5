"""The command on a machine that is short of disk or memory, or is set up for other programs."""

import subprocess
import sys
from pathlib import Path

import pytest

from hamgen.cli.cluster import client_for

resource = pytest.importorskip("resource")
SERIES = "zero-one --series data.csv --column flux --plot k.png"


@pytest.fixture
def on_a_full_disk(command):
    def run(line):
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))
        try:
            return command(line)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)

    return run


def test_a_failed_picture_leaves_the_older_one(command, on_a_full_disk):
    assert command(SERIES).status == 0
    before = {path: path.read_bytes() for path in Path().iterdir()}
    status, _, err = on_a_full_disk(SERIES)
    assert status == 1 and "cannot write to k.png" in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_picture_keeps_its_link_and_its_mode(command):
    Path("old.png").touch(0o600)
    Path("k.png").symlink_to("old.png")
    assert command(SERIES).status == 0
    assert Path("k.png").is_symlink() and Path("old.png").read_bytes().startswith(b"\x89PNG")
    assert Path("old.png").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("line", ["export lorenz", "map standard_map --axis x=1:2:3 -t 10 --store"])
def test_a_full_disk_is_no_bad_input(command, on_a_full_disk, line):
    pytest.importorskip("zarr")
    assert command(f"{line} first").status == 0  # which also compiles
    status, _, err = on_a_full_disk(f"{line} second")
    assert status == 1 and "cannot write to" in err


def test_any_matplotlib_backend(command, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "no such backend")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    subprocess.run([sys.executable, "-m", "hamgen", *SERIES.split()], check=True)
    assert Path("k.png").stat().st_size > 1000


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("kind", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_the_memory_guard_heeds_ulimit(command, kind):
    kind = getattr(resource, kind)
    pages = Path("/proc/self/statm").read_text().split()[0 if kind == resource.RLIMIT_AS else 5]
    before = resource.getrlimit(kind)
    resource.setrlimit(kind, (int(pages) * resource.getpagesize() + 400_000_000, before[1]))
    try:
        status, _, err = command("integrate lorenz --at x=1 -t 0:1:3e7")
    finally:
        resource.setrlimit(kind, before)
    assert status == 2 and "the limit here is 0.3 GB" in err


def test_local_workers_serve_no_web_pages():
    pytest.importorskip("distributed")
    psutil = pytest.importorskip("psutil")

    def listening(process):
        return {c.laddr for c in process.net_connections() if c.status == psutil.CONN_LISTEN}

    before = listening(psutil.Process())
    with client_for(None, 1, 1) as client:
        (worker,) = client.cluster.workers.values()
        found = (listening(psutil.Process()) - before) | listening(psutil.Process(worker.pid))
        needed = client.scheduler.address, worker.address, worker.worker_address
    assert {f"tcp://{ip}:{port}" for ip, port in found} == set(needed)
