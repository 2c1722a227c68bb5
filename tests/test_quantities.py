"""A number's unit is never dropped."""

import subprocess
import sys
from collections import deque

import astropy.units as u
import numpy as np
import pytest
import xarray as xr
from astropy.table import Column, MaskedColumn

import hamgen
from hamgen.checks import real_array

SYSTEM = hamgen.models.barred_galaxy()
START = [0.5, 0, 0.1, 0, 0.4, 0]
AXES = {"x": [0.1, 0.2]}


class LikePint(np.ndarray):
    units = "a label"

    def __array_finalize__(self, _):
        self.units = u.Myr


def objects(*items):
    array = np.empty(len(items), object)
    array[:] = items
    return array


CARRIERS = {
    "a scalar": 1 * u.Myr,
    "an array": [1, 2] * u.Myr,
    "a list": [1.0, 2 * u.Myr],
    "rows": [[0, 1], [1, 2] * u.Myr],
    "deep": ([deque([[1, 2] * u.Myr])],),
    "objects": objects(1.0, 2 * u.Myr),
    "a column": Column([1, 2], unit="Myr"),
    "a masked column": MaskedColumn([1, 2], unit="Myr"),
    "a masked array": np.ma.array([1, 2] * u.Myr),
    "another library": np.ones(2).view(LikePint),
}


@pytest.mark.parametrize("kind", CARRIERS)
def test_a_unit_is_found_at_any_depth(kind):
    with pytest.raises(hamgen.InputError, match="x0 is a quantity with the unit Myr"):
        real_array(CARRIERS[kind], "x0")


@pytest.mark.parametrize("value", [30 * u.deg, 5 * u.percent, 1 * u.kpc / u.pc])
def test_a_scale_is_a_unit(value):
    with pytest.raises(hamgen.InputError, match="quantity with the unit"):
        real_array(value, "x0")


def test_what_loses_nothing_passes():
    labelled = xr.DataArray([1, 2], attrs={"units": "Myr"})
    for value in [1, 2] * u.one, Column([1, 2]), labelled, labelled.to_pandas():
        assert real_array(value, "x0").tolist() == [1, 2]


def test_a_list_that_holds_itself_is_refused():
    loop = [1.0]
    loop.append(loop)
    with pytest.raises(hamgen.InputError, match="regular array"):
        real_array(loop, "x0")


CALLS = {
    "t": lambda v: hamgen.integrate(SYSTEM, START, t=v),
    "history": lambda v: hamgen.sali(SYSTEM, START, t=[1, 2] * v),
    "t0": lambda v: hamgen.integrate(SYSTEM, START, t=9, t0=v),
    "dt": lambda v: hamgen.integrate(SYSTEM, START, t=9, dt=v),
    "threads": lambda v: hamgen.integrate(SYSTEM, START, t=9, threads=v),
    "x0": lambda v: hamgen.integrate(SYSTEM, [START * v], t=9),
    "params": lambda v: hamgen.integrate(SYSTEM, START, t=9, params={"omega": v}),
    "vectors": lambda v: hamgen.sali(SYSTEM, START, t=9, vectors=np.eye(6)[:2] * v),
    "transient": lambda v: hamgen.lyapunov(SYSTEM, START, t=9, transient=v),
    "interval": lambda v: hamgen.zero_one(SYSTEM, START, t=900, observable="x", interval=v),
    "series": lambda v: hamgen.zero_one_series(np.sin(np.arange(500)) * v),
    "period": lambda v: hamgen.periodic_orbit(SYSTEM, START, period=v),
    "axis": lambda v: hamgen.chaos_map(SYSTEM, {"x": [1, 2] * v}, t=9),
    "fixed": lambda v: hamgen.chaos_map(SYSTEM, AXES, t=9, fixed={"z": v}),
    "map energy": lambda v: hamgen.chaos_map(SYSTEM, AXES, t=9, energy=v, solve_for="py"),
    "state": lambda v: SYSTEM.state({"x": v}),
    "energy": lambda v: SYSTEM.state(energy=v, solve_for="py"),
    "rhs": lambda v: SYSTEM.rhs(v, START),
    "with_params": lambda v: SYSTEM.with_params({"omega": v}),
    "default": lambda v: hamgen.models.barred_galaxy(omega=v),
    "wrap": lambda v: hamgen.Map({"x": "2*x"}, periods={"x": v}),
}


@pytest.mark.parametrize("argument", CALLS)
def test_every_argument_refuses_a_quantity(argument):
    with pytest.raises(hamgen.HamgenError, match="quantity with the unit Myr"):
        CALLS[argument](2 * u.Myr)


def test_astropy_is_not_imported():
    code = "import hamgen, sys; hamgen.models.lorenz().state({'x': [1]}); print(list(sys.modules))"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "sympy" in modules and "astropy" not in modules
