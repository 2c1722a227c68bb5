"""The one list of public names, and what follows from it."""

import inspect
import subprocess
import sys
import types

import numpy as np
import pytest

import hamgen
from hamgen import public
from hamgen.cli import indicators as commands
from hamgen.cli.groups import with_groups_flattened
from hamgen.indicators import registry
from hamgen.indicators.indicator import Indicator, Measurement
from hamgen.runs.results import common_fields
from hamgen.runs.trace import Request
from tests.support.indicators import HENON_HEILES, PAIR


@pytest.mark.parametrize("name", [name for name in hamgen.__all__ if name != "__version__"])
def test_a_public_name_has_an_example(name):
    found = getattr(hamgen, name)
    assert name in dir(hamgen)
    assert inspect.ismodule(found) or ">>> " in found.__doc__


def test_names_are_imported_on_first_use():
    program = "import hamgen, sys; hamgen.sali; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "hamgen.indicators.sali" in modules
    assert not {"hamgen.indicators.rli", "hamgen.chaos_maps", "hamgen.cli"} & set(modules)
    with pytest.raises(AttributeError, match="salli"):
        hamgen.salli  # noqa: B018


def test_a_new_indicator_is_one_module_and_one_entry(monkeypatch):
    def measurement(run, *, vectors=None, factor: float = 1.0):
        def read(trace):
            value = factor * run.shaped(trace.outputs["growth"][..., 0])
            return hamgen.FliResult(**common_fields(run, trace), value=value)

        return Measurement(Request(1, run.vectors(vectors, 1, spare=True), ("growth",)), read)

    module = types.ModuleType("hamgen.indicators.stretch")
    module.INDICATOR = Indicator("stretch", measurement, "$w$", "The growth of one vector.")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(public.MODULES, "stretch", module.__name__)

    results = hamgen.analyze(HENON_HEILES, PAIR, 20, ["stretch", "lyapunov"], k=1, factor=3)
    expected = 3 * 20 * results["lyapunov"].exponents[:, 0]
    np.testing.assert_allclose(results["stretch"].value, expected)
    shell = {"energy": 0.125, "solve_for": "px"}
    line = hamgen.chaos_map(
        HENON_HEILES, {"y": PAIR[:, 1]}, 20, indicator="stretch", factor=3, **shell
    )
    np.testing.assert_allclose(line.values, expected, rtol=1e-6)
    assert line.plot().get_ylabel() == "$w$"
    command = with_groups_flattened(commands.command_for(registry.all_indicators()[-1]))
    assert "factor" in inspect.signature(command).parameters
