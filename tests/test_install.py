"""Built as a wheel, hamgen runs away from the checkout, with the templates inside it."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
PROGRAM = """
import hamgen, hamgen.codegen.sources as sources
oscillator = hamgen.Hamiltonian("(p^2 + q^2)/2", q=["q"], p=["p"])
print(sources.TEMPLATES, hamgen.integrate(oscillator, [1, 0], t=3.141592653589793).x[0], sep="\\n")
"""


def test_a_wheel_runs_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert (site / "hamgen" / "py.typed").exists()
    environment = os.environ | {
        "PYTHONPATH": str(site),
        "HAMGEN_CACHE_DIR": str(tmp_path / "cache"),
    }
    command = [sys.executable, "-c", PROGRAM]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    templates, q = output.splitlines()
    assert Path(templates) == site.resolve() / "hamgen" / "templates"
    assert float(q) == pytest.approx(-1, abs=1e-9)
