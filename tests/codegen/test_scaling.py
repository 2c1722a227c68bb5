"""Moving constant factors about changes no value."""

from fractions import Fraction

import numpy as np
import sympy as sp
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import hamgen
from hamgen.codegen.scaling import rescaled
from hamgen.symbolic.graph.algebra import (
    as_node,
    call,
    constant,
    is_negative,
    of,
    select,
    total,
    variable,
)
from hamgen.symbolic.graph.nodes import in_order
from tests.support.engine import FULL, trace

INPUTS = [(array, i) for array in ("x", "w", "par") for i in range(3)] + [("t", 0), ("h", 0)]
NUMBERS = [1, 1, 1, -1, -1, 2, -3, Fraction(1, 2), Fraction(-5, 3)]
# Exact arithmetic leaves no doubt about rounding. Any function will do in the place of sin.
OPERATIONS = {
    "one": lambda data: Fraction(1),
    "sum": lambda data, *args: sum(c * arg for c, arg in zip(data, args, strict=True)),
    "mul": lambda data, a, b: a * b,
    "pow": lambda data, a: a ** int(data),
    "sin": lambda data, a: Fraction(a.numerator % 7 - 3, 5),
    "atan2": lambda data, a, b: Fraction((a - 2 * b).numerator % 11, 3),
    "negative": lambda data, a: a < 0,
    "positive": lambda data, a: a > 0,
    "select": lambda data, condition, yes, no: yes if condition else no,
}


def evaluated(values, inputs):
    found = {}
    for node in in_order(value.node for value in values):
        args = [found[arg] for arg in node.args]
        is_input = node.op == "input"
        found[node] = inputs[node.data] if is_input else OPERATIONS[node.op](node.data, *args)
    return [value.factor * found[value.node] for value in values]


def random_graph(random):
    """Values that share many of their parts."""
    pool = [variable(*each) for each in INPUTS] + [constant(1)]
    constants = [variable("par", i) for i in range(3)] + [variable("h")]

    def pick():
        return random.choice(random.choice([pool, pool[-4:]])) * random.choice(NUMBERS)

    moves = [
        *[lambda: total(pick() for _ in range(random.randint(2, 4)))] * 4,
        *[lambda: pick() * pick()] * 3,
        *[lambda: pick() * random.choice(constants)] * 3,
        lambda: pick() * (random.choice(constants) + random.choice(constants) + 1),
        lambda: of(as_node(pick())),
        lambda: pick() ** 2,
        lambda: (pick() ** 2 + 1) ** -1,
        lambda: call("sin", pick()),
        lambda: call("atan2", pick(), pick()),
        lambda: select(is_negative(pick()), pick(), pick()),
    ]
    for _ in range(random.randint(3, 20)):
        pool.append(random.choice(moves)())
    return [pick() for _ in range(random.randint(1, 6))]


@settings(max_examples=5000 if FULL else 400, phases=[Phase.generate])
@given(st.randoms(use_true_random=True))
def test_random_graphs_keep_their_values(random):
    values = random_graph(random)
    cut = random.randint(0, len(values))
    scaled = rescaled(values[:cut], values[cut:])
    for choices in ([0, 0, -1, 2], range(-99, 99)):
        inputs = {each: Fraction(random.choice(choices), 7) for each in INPUTS}
        assert evaluated(scaled, inputs) == evaluated(values, inputs)


def random_system(random, is_rotating, planes=4):
    """Uncoupled planes, each with its own kinetic energy and potential."""
    a, b, c, t = sp.symbols("a b c t")
    q, p = sp.symbols(f"q:{2 * planes}"), sp.symbols(f"p:{2 * planes}")

    def factor():
        return random.choice([1, a, b, c, a * b, a + c, a**2]) * random.choice(NUMBERS) / 4

    H = 0
    for x, y, px, py in zip(q[::2], q[1::2], p[::2], p[1::2], strict=True):
        u = factor() * x + factor() * y
        shapes = [x**2 * y, x * y, y**3, (x - y) ** 4, sp.cos(u), x * sp.sin(y + a * t), sp.exp(u)]
        shapes += [sp.log(1 + u**2), 1 / sp.sqrt(1 + x**2 + a**2 * y**2), 1 / (1 + sp.exp(u))]
        H += factor() * sum(factor() * shape for shape in random.sample(shapes, 3))
        H += px**2 / (2 + factor() ** 2) + py**2 / 2 + factor() * px + (x**2 + y**2) / 2
        if is_rotating:
            H += random.choice([a, b, 1]) * (x * py - random.choice([1, 1, c]) * y * px)
        else:
            H += factor() * px * py / 4
    return hamgen.Hamiltonian(H, q, p, params={a: 0.7, b: -0.9, c: 0.4}, time=t)


@settings(max_examples=10 if FULL else 1, phases=[Phase.generate], deadline=None)
@given(st.randoms(use_true_random=True))
def test_a_splitting_agrees_with_dop853_on_random_systems(random):
    for is_rotating in (False, True):
        system = random_system(random, is_rotating)
        starts = np.random.default_rng(0).uniform(-0.5, 0.5, (4, system.dim))
        params = {"a": [0.7, 0, -0.6, 0], "b": [-0.9, 0.5, 0, 0], "c": [0.4, -0.8, 1, 0]}
        split, general = (
            trace(system, starts, 2, params=params, **options).outputs
            for options in ({"method": "SRKN11b", "dt": 0.02}, {"method": "DOP853", "tol": 1e-13})
        )
        for name in ("x", "tangents", "growth"):
            assert_allclose(split[name], general[name], atol=1e-9, equal_nan=False)
