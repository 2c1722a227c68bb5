import math

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import hamgen
from hamgen.errors import ModelError
from hamgen.symbolic.parsing import tokens
from hamgen.symbolic.parsing.parser import parse
from hamgen.symbolic.parsing.tokens import quoted

x, y = sp.symbols("x y", real=True)
XY = {"x": x, "y": y}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -(x**2)),
        ("2^-1", sp.Rational(1, 2)),
        ("2^3**2", 512),
        ("2^-x*y", 2**-x * y),
        ("x^(4/3) - 1/3", x ** sp.Rational(4, 3) - sp.Rational(1, 3)),
        ("x/y/2*3", 3 * x / (2 * y)),
        ("x - y - -1", x - y + 1),
        ("10^25*x", 10**25 * x),
        ("2·x − sqrt(8)\n + pi", 2 * x - sp.sqrt(8) + sp.pi),
        ("E + I + N + beta", sum(sp.symbols("E I N beta"))),
        ("x > 0 & y <= 1 | not x < y", (x > 0) & (y <= 1) | (x >= y)),
        ("x == 1 | y != 2", sp.Eq(x, 1) | sp.Ne(y, 2)),
        ("0 < x < 1", sp.Lt(0, x) & (x < 1)),
        ("max(0, x)^3 + mod(x, 2*pi)", sp.Max(0, x) ** 3 + sp.Mod(x, 2 * sp.pi)),
        ("Piecewise((x, x > 0), (0, True))", sp.Piecewise((x, x > 0), (0, True))),
        ("exp(-100000*x^2)", sp.exp(-100000 * x**2)),
        ("(" * 100 + "x" + ")" * 100, x),
    ],
)
def test_grammar(text, expected):
    assert parse(text, XY) == expected


@pytest.mark.parametrize(
    "name", ["lambda", "gamma", "I", "pi", "φ", "p_{x}", "q[3]", "theta(t)", "sin", "or", "x'", "θ̇"]
)
def test_a_declared_name_wins(name):
    assert parse(f"2*{name}^2+x", {name: y, "x": x}) == 2 * y**2 + x


@settings(max_examples=60)
@given(st.text(min_size=1) | st.sampled_from(["2", "x^2", "+", "`", "``", "sin(x)", "pi"]))
def test_any_name_can_be_quoted(name):
    text = f"2*{quoted(name)}^2 + sin(x)*x^2"
    assert name == "x" or parse(text, {name: y, "x": x}) == 2 * y**2 + sp.sin(x) * x**2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x²/2 - y⁻¹ + 10⁻³*x¹²", x**2 / 2 - 1 / y + x**12 / 1000),
        ("-(x + y)³ + 2^x²", -((x + y) ** 3) + 2 ** (x**2)),
        ("2*π*x ÷ y", 2 * sp.pi * x / y),
        ("½*x² + y/¾", x**2 / 2 + 4 * y / 3),
        ("√(x² + y²) + √2*x + 1/√y", sp.sqrt(x**2 + y**2) + sp.sqrt(2) * x + 1 / sp.sqrt(y)),
        ("Cos[x]^2 + ArcTan[Sqrt[y]] + Abs[x]", sp.cos(x) ** 2 + sp.atan(sp.sqrt(y)) + abs(x)),
        ("2*[x + (y - 1)²]", 2 * (x + (y - 1) ** 2)),
        ("-sin^2(x) + cos²(x*y)/2", -(sp.sin(x) ** 2) + sp.cos(x * y) ** 2 / 2),
        ("tanh**3(x) + sin(y)²", sp.tanh(x) ** 3 + sp.sin(y) ** 2),
        ("x > 0 && y ≠ 1", (x > 0) & sp.Ne(y, 1)),
    ],
)
def test_notation_from_papers_and_mathematica(text, expected):
    assert parse(text, XY) == expected


def test_a_declared_name_wins_over_notation():
    assert parse("ω² + ω³ + π + `ω`", {"ω²": x, "ω": y, "π": x}) == 2 * x + y**3 + y
    assert parse("q[1]² + cos[1]", {"q[1]": x, "cos[1]": y}) == x**2 + y


@pytest.mark.parametrize(
    ("formula", "hint"),
    [
        ("e^x", r"exp\(x\)"),
        ("Cos[Pi*x]", "'Pi' meant to be 'pi'"),
        ("\u00b5*x", r"'\\xb5' meant to be '\\u03bc'"),
        ("2*πx", r"write π\*x"),
    ],
)
def test_an_undeclared_name_gets_a_guess(formula, hint):
    with pytest.raises(ModelError, match=hint):
        hamgen.Flow({"x": formula}, params={"\u03bc": 1})


def test_names_are_sorted_out_once_for_all_formulas(monkeypatch):
    seen = []
    monkeypatch.setattr(tokens, "is_plain", lambda name: seen.append(name) or True)
    hamgen.Flow({f"x{i}": f"-x{i}" for i in range(100)})
    assert 100 <= len(seen) <= 200


def test_a_symbol_may_share_a_functions_name():
    assert parse("sin*sin(sin)", {"sin": y}) == y * sp.sin(y)


def test_declared_names_match_whole_words_and_any_spacing():
    assert parse("q[1,2] + a.b", {"q[1, 2]": x, "a.b": y}) == x + y
    assert parse("xy", {"x": x, "'": y}) == sp.Symbol("xy")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("log10(x) + log2(y)", math.log10(0.3) + math.log2(1.7)),
        ("arcsin(x) + acosh(y) + sech(x)", math.asin(0.3) + math.acosh(1.7) + 1 / math.cosh(0.3)),
        ("atan2(x, -y) + erfc(x)", math.atan2(0.3, -1.7) + math.erfc(0.3)),
        ("cbrt(y) + floor(y) + sign(-x) + Heaviside(x)", math.cbrt(1.7) + 1),
        ("expm1(x) + log1p(y) + ceiling(y) + frac(y)", math.expm1(0.3) + math.log1p(1.7) + 2.7),
        ("12^(999999999/1000000000)", 12**0.999999999),
        ("exp(-5000*log(y)^2/3000)", math.exp(-5 / 3 * math.log(1.7) ** 2)),
    ],
)
def test_values(text, expected):
    assert float(parse(text, XY).subs({x: 0.3, y: 1.7})) == pytest.approx(expected, rel=1e-14)


def test_a_deep_constant_keeps_its_value():
    expected = 0.0
    for _ in range(40):
        expected = 2 * math.cos(1 + expected) / 9
    text = "2*cos(1+" * 40 + "0" + ")/9" * 40
    assert float(parse(text, {})) == pytest.approx(expected, rel=1e-14)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from("eEdD"))
def test_decimals_are_exactly_the_double(value, letter):
    assert sp.Rational(parse(f"{value:.16e}".replace("e", letter), {})) == sp.Rational(value)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.recursive(
        st.sampled_from([x, y, sp.Rational(-2, 3), sp.Integer(5), sp.pi]),
        lambda inner: st.one_of(
            st.builds(lambda a, b: a - b, inner, inner),
            st.builds(lambda a, b: a * b, inner, inner),
            st.builds(lambda a, b: a / (1 + b**2), inner, inner),
            st.builds(lambda a, b: (2 + sp.cos(a)) ** sp.sin(b), inner, inner),
        ),
        max_leaves=8,
    )
)
def test_printed_expressions_read_back(expression):
    point = {x: 0.3, y: -1.7}
    expected = pytest.approx(float(expression.subs(point)), rel=1e-11, abs=1e-13)
    assert float(parse(str(expression), XY).subs(point)) == expected


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.lists(
        st.sampled_from([*"xy019.+-*/^(),<&~ ²√[]", "sin", "sqrt(", "log(", "True"]), max_size=9
    )
)
def test_any_text_is_a_formula_or_a_model_error(words):
    try:
        assert not parse("".join(words), XY).has(sp.nan, sp.zoo, sp.oo, sp.I)
    except ModelError as error:
        assert "column" in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found the end"),
        ("x.real", "column 2.*attributes"),
        ("x +\n open(y)", "line 2, column 2.*unknown function 'open'"),
        ("Sin(x)", "did you mean sin"),
        ("sin^-1(x)", "reciprocal or an inverse"),
        ("sin⁻¹(x)", "reciprocal or an inverse"),
        ("sin x", r"as in sin\(x\)"),
        ("cos²x", r"as in cos\(x\)"),
        ("Log[2, x]", r"log\(x, base\)"),
        ("ArcTan[x, y]", r"atan2\(y, x\)"),
        ("x²^3", r"with \^ and"),
        ("√x² + y²", "where this root ends"),
        ("|x|", r"abs\(x\)"),
        ("1,5*x", "decimal mark"),
        ("q[3]", "subscripted"),
        ("x.^2", "without a point"),
        ("pow(x, 2)", r"a\^b"),
        (r"\frac{x}{2}", "LaTeX"),
        ("x＋y", r"write \+"),
        ("2x", r"needs a \*"),
        ("x(y + 1)", "not a function"),
        ("(x + 1", r"expected '\)'"),
        ("`x + 1", "close a quoted name"),
        ("expm1(10^12*log(3))", "limit"),
        ("sin(x, y)", "takes 1"),
        ("x + (y > 0)", "needs a value"),
        ("x & y", "needs a condition"),
        ("Piecewise(x, x > 0)", "as in Piecewise"),
        ("x/0", "division by zero"),
        ("x/(1.0 - 1.0)", "division by zero"),
        ("mod(x, 0)", "division by zero"),
        ("log(0)", "must be real"),
        ("x*sqrt(-1)", "must be real"),
        ("9^9^9", "limit"),
        ("9.0^9.0^9.0", "limit"),
        ("(2*x)^(10^9)", "limit"),
        ("(((2*x)^999)^999)^999", "limit"),
        ("(2^x)^(10^9/x)", "limit"),
        ("exp(10^12*log(3))", "limit"),
        ("exp(1)^(10^12*log(3))", "limit"),
        ("floor(exp(exp(exp(9))))", "limit"),
        ("1e999999999", "limit"),
        ("1e-999999999", "limit"),
        pytest.param("sqrt(" + "7" * 5000 + ")", "limit of 308 digits", id="long integer"),
        pytest.param("*".join(["10^300"] * 900), "limit of 308", id="long product"),
        pytest.param("+".join(f"x/{n}" for n in range(1, 900)), "limit of 308", id="long ratio"),
        pytest.param("(" * 101 + "x" + ")" * 101, "limit of 100", id="brackets"),
        pytest.param("-" * 5000 + "x", "limit of 100", id="signs"),
        pytest.param("x^" * 5000 + "x", "limit of 100", id="tower"),
        pytest.param("x+" * 500_000 + "x", "limit is 1,000,000", id="long text"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ModelError, match=message):
        parse(text, XY)


def test_a_sum_of_20000_terms():
    symbols = {f"q[{n}]": sp.Symbol(f"q{n}") for n in range(20_000)}
    assert set(parse(" + ".join(symbols), symbols).args) == set(symbols.values())
