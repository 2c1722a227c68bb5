import math
import re
from pathlib import Path

import pytest
import sympy as sp

import hamgen
from hamgen.errors import InputError, ModelError
from hamgen.files.model import parse_model, read_model

SPRING = """\
name = "spring"  # raideur élevée
hamiltonian = "p^2/2 + k*é^2/2"
q = ["é"]
p = ["p"]

[params]
k = 1.5
"""
STANDARD_MAP = """\
[updates]
x = "x + y + K*sin(x)"
y = "y + K*sin(x)"
[periods]
x = "2*pi"
[params]
K = 2
"""


def formulas(system):
    return [str(formula) for formula in system.model.formulas]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    path = tmp_path / "model.toml"
    path.write_bytes(SPRING.replace("\n", end).encode(encoding))
    system = read_model(path)
    assert isinstance(system, hamgen.Hamiltonian)
    assert (system.name, formulas(system)) == ("spring", ["k*é**2/2 + p**2/2"])
    assert dict(system.params) == {sp.Symbol("k"): 1.5}


@pytest.mark.parametrize(
    "value", ["1,5", '"1,5"', "1.5D0", "0,15d+1", ".15e1", '"3/2"', "1,5 # N/m", '" 1.5 "', "01.5"]
)
def test_spellings_of_a_value(value):
    assert list(parse_model(SPRING.replace("1.5", value)).params.values()) == [1.5]


@pytest.mark.parametrize("name", ["ω", "Ω_0", "q[1]", "p_{x}", "θ̇"])
def test_a_key_needs_no_quotes(name):
    expected = hamgen.Flow({"x": f"-{name}*x"}, params={name: 2})
    assert parse_model(f'[equations]\nx = "-{name}*x"\n[params]\n{name} = 2') == expected
    assert parse_model(f'equations = {{x = "-{name}*x"}}\nparams = {{{name}=2}}') == expected


def test_quoting_leaves_strings_alone():
    text = '[equations]\nθ = """Piecewise((1,\nθ == 0.5\n), (0, True))"""  # ω = 1'
    assert parse_model(text) == hamgen.Flow({"θ": "Piecewise((1, θ == 0.5), (0, True))"})


def test_fixed_spaces_from_pasted_text():
    assert parse_model(SPRING.replace(" ", "\u00a0")) == parse_model(SPRING)


def test_the_manuals_examples():
    page = (Path(__file__).parents[2] / "docs" / "files.md").read_text("utf-8")
    texts = re.findall("```toml\n(.*?)```", page, re.DOTALL)
    pendulum, lorenz, rotor, sphere = map(parse_model, texts)
    assert sphere.rhs(0, [math.pi / 6, 0, 2, 1])[:2] == pytest.approx([2, 4])
    assert pendulum.rhs(1.5 * math.pi, [0, 2]) == pytest.approx([2, -0.5])
    assert lorenz.rhs(0, [1, 2, 3]) == pytest.approx([10, 23, -6])
    assert rotor.rhs(0, [0, 7]) == pytest.approx([7 - 2 * math.pi, 7])


def test_keys_in_any_case():
    text = SPRING.replace("hamiltonian", "Hamiltonian").replace("q =", "Q =")
    assert formulas(parse_model(text.replace("params", "PARAMS"))) == ["k*é**2/2 + p**2/2"]


def test_a_driven_flow_keeps_the_files_order():
    system = parse_model('time = "t"\n[equations]\nz = "cos(t)"\na = 1\n')
    assert isinstance(system, hamgen.Flow)
    assert [str(x) for x in system.model.variables] == ["z", "a"]
    assert (formulas(system), str(system.model.time)) == (["cos(t)", "1"], "t")


def test_a_map_with_a_period():
    system = parse_model(STANDARD_MAP)
    assert isinstance(system, hamgen.Map)
    assert system.model.periods == (2 * math.pi, 0)
    assert formulas(system) == ["K*sin(x) + x + y", "K*sin(x) + y"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "exactly one of"),
        (SPRING.replace("hamiltonian", "hamiltonain"), "'hamiltonain'; did you mean 'hamiltonian'"),
        (SPRING.replace("params", "parameters"), "did you mean 'params'"),
        (SPRING.replace("[params]", ""), r"'k'.*under \[params\]"),
        (SPRING + 'time = "t"', "time belongs above"),
        (SPRING + '[updates]\nx = "x"', "hamiltonian and updates"),
        (SPRING + "[periods]\nx = 1", "'periods' does not go with"),
        ('NAME = "other"\n' + SPRING, "twice"),
        ("format = 3\nnew = 1\n" + SPRING, "upgrade"),
        (SPRING.replace('p = ["p"]', ""), "p is missing"),
        (SPRING.replace('["p"]', '["p", "r"]'), "q has 1 name"),
        (SPRING.replace('"spring"', "spring"), "line 1.*name = spring"),
        (SPRING.replace("1.5", "1,500"), r"k in \[params\].*1.500 or 1500"),
        *((SPRING.replace("1.5", v), r"k in \[params\]") for v in ["nan", "true", "[1]", '"a b"']),
        (STANDARD_MAP.replace("2*pi", "K"), r"x in \[periods\]"),
        ('[equations]\ndx/dt = "-x"', 'as in x = "'),
        pytest.param("a." * 15_000 + "a = 1", "limit of 8 parts", id="dotted key"),
        pytest.param("[" + '"a" . ' * 15_000 + "a]", "limit of 8 parts", id="dotted table"),
        pytest.param(SPRING.replace("1.5", "0x" + "f" * 5000), "1,000 digits", id="hexadecimal"),
        pytest.param("format = " + "7" * 5000, "1,000 digits", id="long format"),
        pytest.param(SPRING.replace("1.5", "0x" + "f" * 900), "finite number", id="large"),
        pytest.param("q = " + "[" * 5000, "not valid TOML", id="deep"),
        pytest.param("#" * 4_000_001, "limit of 4 MB", id="huge"),
    ],
)
def test_refusals(tmp_path, text, message):
    path = tmp_path / "model.toml"
    path.write_bytes(text.encode())
    with pytest.raises(InputError, match=rf"model\.toml.*{message}"):
        read_model(path)


def test_a_formula_is_never_run(tmp_path):
    with pytest.raises(ModelError, match="column"):
        parse_model(f"[equations]\nx = '''open(\"{tmp_path / 'made'}\", \"w\")'''")
    assert not (tmp_path / "made").exists()


def test_a_code_page_that_breaks_the_syntax_is_named(tmp_path):
    path = tmp_path / "model.toml"
    path.write_bytes(
        'name = "表"\nequations = {x = "-x"}'.encode("cp932")
    )  # 表 ends in a backslash
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_model(path)
