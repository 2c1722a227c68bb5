"""Run command lines in this process, in a folder of their own."""

import json
import shlex
from typing import NamedTuple

import numpy as np
import pytest

from hamgen.cli import main

MODEL = """name = "henon_heiles"
hamiltonian = "(px^2 + py^2 + x^2 + y^2)/2 + lam*(x^2*y - y^3/3)"
q = ["x", "y"]
p = ["px", "py"]

[params]
lam = 1.0
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """The folder holds model.toml, and the chaotic logistic map in data.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "model.toml").write_text(MODEL)
    flux = [0.3]
    for _ in range(1999):
        flux.append(3.99 * flux[-1] * (1 - flux[-1]))
    np.savetxt("data.csv", np.c_[range(2000), flux], delimiter=",", header="t,Flux", comments="")

    def run(line):
        return Outcome(main(shlex.split(line)), *capsys.readouterr())

    return run
