"""A mistake gets one line and status 2, before any long run, and changes no file."""

import os
import socket
from pathlib import Path

import pytest

# This would take years.
LONG = "henon_heiles --at y=0.1 -t 1e14"
MAP = "map henon_heiles --axis y=0:0.1:3 -t 1e14"


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("salli", "salli"),
        ("sali", "MODEL"),
        ("sali henon_heiles", "-t"),
        (f"sali {LONG} --enrgy 1", "--energy"),
        ("sali henon_hieles -t 1", "did you mean henon_heiles"),
        ("sali missing.toml -t 1", "missing.toml"),
        ("sali '' -t 1", "neither"),
        ("sali . -t 1", "."),
        ("sali data.csv -t 1", "data.csv"),
        ("sali 'a\nb\x1b' -t 1", "neither"),
        ("sali henon_heiles -t soon", "'soon'"),
        ("sali henon_heiles -t 1/0", "finite"),
        ("sali henon_heiles -t 'sqrt(-1)'", "finite"),
        ("sali henon_heiles -t '1<2'", "finite"),
        ("sali henon_heiles -t 9^9^9^9", "finite"),
        ("sali henon_heiles -t 3,1,2", "monotonic"),
        ("sali henon_heiles -t 0:1", "FIRST:LAST:COUNT"),
        ("sali henon_heiles -t 0:1:0.1", "not a step"),
        ("sali henon_heiles -t 0:1:5:log", "log range"),
        ("sali henon_heiles -t 0:1:1e15", "memory"),
        ("sali henon_heiles -t -1e308:1e308:3", "overflows"),
        ("sali standard_map -t 2.5", "iterations"),
        (f"sali {LONG} --at x", "NAME=VALUE"),
        (f"sali {LONG} --at x=", "--at x"),
        (f"sali {LONG} --at x=nan", "finite"),
        (f"sali {LONG} --at \"x=open('made', 'w')\"", "finite"),
        (f"sali {LONG} --at y=0.2", "twice"),
        (f"sali {LONG} --at z=1", "x, y, px, py"),
        (f"sali {LONG} --at x=1,2 --at py=1,2,3", "equal"),
        (f"sali {LONG} --energy 0.125", "--solve-for"),
        (f"sali {LONG} --branch -1", "--energy"),
        (f"sali {LONG} --energy -1 --solve-for px", "forbidden"),
        (f"sali {LONG} --param mass=1", "mass"),
        (f"sali {LONG} --tol big", "--tol"),
        (f"sali {LONG} --threads 0", "--threads"),
        (f"sali {LONG} --stop -12", "--stop 1e-12"),
        (f"sali {LONG} --method euler", "euler"),
        (f"sali {LONG} --escape 'x >'", "x >"),
        (f"sali {LONG} --vector 1,0,0,0 --vector 1,0", "--vector"),
        (f"sali {LONG} --plot picture.doc", ".png"),
        (f"sali {LONG} --plot ''", "--plot"),
        (f"sali {LONG} --plot data.csv/picture.png", "cannot be written"),
        (f"sali {LONG} --plot new/{'n' * 300}.png", "cannot be written"),
        (f"sali {LONG} --plot .", "cannot be written"),
        (f"gali {LONG} -k 5", "from 2 to 4"),
        (f"analyze {LONG} --indicators sali,sally", "sally"),
        (f"section {LONG} --surface w", "w"),
        ("periodic-orbit standard_map --param K=1,2 --period 1", "takes one"),
        ("show fput --param n=2.5", "whole"),
        ("show fput --param n=1e9", "whole"),
        ("zero-one", "either"),
        (f"zero-one {LONG}", "--observable"),
        ("zero-one lorenz --series data.csv", "MODEL"),
        ("zero-one --series data.csv --column flux --tol 1e-9", "--tol"),
        ("zero-one --series data.csv --column flax", "flux"),
        ("zero-one --series data.csv --column flux --plot data.csv", "write over"),
        (f"{MAP} --at x=1,2", "--axis"),
        (f"{MAP} --indicator fli --stop 1e-3", "fli"),
        (f"{MAP} --transient 5", "transient"),
        (f"{MAP} --slice x=0 --plot map.png", "--slice"),
        (f"{MAP} --store data.csv/map.zarr", "--store"),
        (f"{MAP} --store map.zarr --plot map.zarr/map.png", "into"),
        (f"{MAP} --workers 1 --scheduler tcp://127.0.0.1:1", "keep one"),
        ("map model.toml --axis lam=0:1:3 --param lam=2 -t 1e14", "both"),
        ("map model.toml --axis y=0:1:3 -t 1e14 --store model.toml", "write over"),
        ("export lorenz --name 3d", "C identifier"),
        ("export lorenz data.csv", "not a folder"),
        ("export lorenz a -o b", "twice"),
        ("cache purge", "clear"),
    ],
)
def test_one_line_and_status_2(command, line, words):
    before = files()
    status, out, err = command(line)
    assert (status, out) == (2, "")
    assert err.startswith("hamgen: error: ") and err[:-1].isprintable() and words in err
    assert files() == before


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_safe_under_another_name(command, link):
    link("model.toml", "picture.png")
    before = files()
    assert command("sali model.toml -t 1 --plot picture.png").status == 2
    assert files() == before


def test_a_store_that_is_not_ours(command):
    pytest.importorskip("zarr")
    for line in (f"{MAP} --store .", "plot .", "plot missing.zarr", "plot data.csv"):
        before = files()
        status, _, err = command(line)
        assert (status, err.count("\n"), files()) == (2, 1, before)


def test_a_scheduler_that_does_not_answer(command, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("hamgen.cli.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{closed.getsockname()[1]}", "nonsense://", "''"):
            status, _, err = command(f"{MAP} --scheduler {address}")
            assert (status, err.count("\n")) == (2, 1)
            assert "tcp://HOST:8786" in err


def test_a_broken_compiler_is_no_bad_input(command, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    status, _, err = command("sali henon_heiles -t 1")
    assert status == 1
    assert "unset CC" in err
