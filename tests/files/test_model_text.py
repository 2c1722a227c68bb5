import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.codegen import cfunctions

import hamgen
from hamgen import models
from hamgen.files.model import model_text, parse_model
from hamgen.symbolic.graph.functions import PUBLIC
from hamgen.symbolic.parsing.formulas import name_of

x, y = sp.symbols("x y", real=True)
k = sp.Symbol("k", positive=True)


def round_trip(system):
    copy = parse_model(model_text(system))
    assert (type(copy), copy.name) == (type(system), system.name)
    assert copy.model.digest == system.model.digest
    assert list(copy.params.values()) == list(system.params.values())
    names = [list(map(name_of, each.model.names.symbols)) for each in (copy, system)]
    assert names[0] == names[1]
    return copy


def flow(formula):
    return hamgen.Flow({x: formula, y: x}, params={k: 0.1 + 0.2})


@pytest.mark.parametrize("name", models.__all__)
def test_ready_systems(name):
    system = getattr(models, name)(*[[1, 1e-3, 0]] * (name == "n_body"))
    round_trip(system)
    assert "UnevaluatedExpr" not in model_text(system)


def test_the_text_is_the_documented_format():
    system = hamgen.Map({"x": "x + K/3"}, params={"K": 1e-5}, periods={"x": 2 * math.pi}, name="m")
    assert model_text(system) == (
        'format = 1\nname = "m"\n\n[updates]\nx = "K/3 + x"\n\n'
        "[periods]\nx = 6.283185307179586\n\n[params]\nK = 1e-05\n"
    )


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_every_function(name):
    function = getattr(sp, name, None) or getattr(cfunctions, name)
    z = sp.Symbol("z")
    count = 2 if name in ("Max", "Min") else PUBLIC[name].argument_counts[0]
    orders = sp.symbols("a b c")[: PUBLIC[name].orders]
    arguments = [*orders, z / 3, y][:count]
    round_trip(hamgen.Flow({z: function(*arguments), y: z}, params=dict.fromkeys(orders, 2)))


@pytest.mark.parametrize(
    "formula",
    [
        x ** sp.Rational(4, 3) / 7 - 10**25 * y + sp.Float("0.1", 50) * x * y + 5e-324 * k,
        -(x + y) * (x - k) / 3 + (-2) ** y + sp.Rational(1, 3) ** x + 1 / (k * x),
        sp.Mul(0.1, x + 0.7 * y, evaluate=False),
        3 * sp.EulerGamma * x + 0.1 * sp.gamma(sp.Rational(1, 3)) * y + sp.E * k,
        sp.Piecewise((x, (x > 0) & (y <= 1)), (y, sp.Ne(x, k) | sp.Eq(y, 2))),
        sp.Piecewise((x, sp.Xor(x > 0, y > 0)), (y, ~((x > 1) & (y > 2))), (0, True)),
        sp.Piecewise((x, x > 0), (sp.nan, True)) + sp.Heaviside(y) * y**2.5,
        sp.Piecewise(*((n * x, x < n) for n in range(34)), (y, True)),
        sp.Max(0, x, y / 3) ** 3 + sp.Abs(x * sp.sin(y) - k) + sp.Abs(x**3 + sp.exp(y)),
        sp.Sum(x ** sp.Symbol("i"), (sp.Symbol("i"), 1, 4)) + cfunctions.expm1(x),
    ],
)
def test_formulas(formula):
    round_trip(flow(formula))


@pytest.mark.parametrize(
    "symbol",
    [
        *map(sp.Symbol, ["p_{x}", "lambda", "sin", "pi", "True", "and", "φ", r"\theta", "a.b"]),
        *map(sp.Symbol, ["2", "x*y", "-", "`", 'a"\n\x7f', "sin(x)", "acos", "1e5", "😀"]),
        sp.IndexedBase("q")[3],
        sp.Function("theta")(sp.Symbol("t")),
    ],
    ids=lambda symbol: ascii(name_of(symbol)),
)
def test_any_name(symbol):
    mixed = sp.Piecewise((symbol**2 * sp.sin(x) - sp.pi, x > 0), (symbol, True))
    copy = round_trip(hamgen.Flow({symbol: 2, x: mixed, y: x * y - sp.sin(x)}))
    point = dict(zip(copy.model.variables, [3, 0.5, 7], strict=True))
    expected = [2, 9 * math.sin(0.5) - math.pi, 3.5 - math.sin(0.5)]
    assert [float(f.subs(point).doit()) for f in copy.model.formulas] == pytest.approx(expected)


def test_a_formula_past_the_limits_of_text_is_refused():
    with pytest.raises(hamgen.ModelError, match=r"cannot be written exactly.*limit"):
        model_text(flow(x**20_000))


FORMULAS = st.recursive(
    st.sampled_from([x, y, k, sp.pi, sp.sqrt(2), sp.Rational(-2, 3), sp.Integer(5)])
    | st.floats(0.01, 100).map(sp.Float),
    lambda inner: st.one_of(
        st.builds(lambda a, b: a - b, inner, inner),
        st.builds(lambda a, b: a * b, inner, inner),
        st.builds(lambda a, b: a / (1 + b**2), inner, inner),
        st.builds(lambda a, b: (2 + sp.cos(a)) ** sp.sin(b), inner, inner),
        st.builds(lambda a, b: sp.Abs(a) * sp.Max(b, x), inner, inner),
        st.builds(lambda a, b: sp.Piecewise((a, y > k), (b, True)), inner, inner),
    ),
    max_leaves=7,
)


@settings(max_examples=60)
@given(FORMULAS)
def test_random_formulas(formula):
    round_trip(flow(formula))
