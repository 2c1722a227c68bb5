"""What export writes, and what it leaves alone."""

import os
import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import hamgen
from hamgen import InputError
from hamgen.exporting.comments import description
from tests.support.exports import STRICT, run, tool

DECAY = hamgen.Flow({"x": "-k*x"}, params={"k": 0.5})


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_header_states_the_model(tmp_path):
    header, source = hamgen.models.driven_pendulum().export(tmp_path / "new" / "folder")
    assert (header.name, source.name) == ("driven_pendulum.h", "driven_pendulum.c")
    for fact in ("H = p^2/2", "x[0] = theta", "params[1] = omega (default 2.0)", 'extern "C"'):
        assert fact in header.read_text()
    assert [path.name for path in DECAY.export(tmp_path)] == ["model.h", "model.c"]


def test_the_same_bytes_in_any_process(tmp_path):
    script = (
        "import hamgen, sys; hamgen.models.toda(3).export(sys.argv[1], fortran=True, cmake=True)"
    )
    run(sys.executable, "-c", script, tmp_path / "a", env=os.environ | {"PYTHONHASHSEED": "7"})
    hamgen.models.toda(4).export(tmp_path / "earlier")
    hamgen.models.toda(3).export(tmp_path / "b", fortran=True, cmake=True)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize(
    "name", ["", "two words", "2d", "a-b", "../up", "hénon", "a\n", "int", "math", "String", 3]
)
def test_an_unusable_name_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="the name"):
        DECAY.export(tmp_path / "out", name=name)
    assert not contents(tmp_path)


def test_fortran_has_narrower_names(tmp_path):
    for name in ("_a", "a" * 47):
        with pytest.raises(InputError, match="Fortran"):
            DECAY.export(tmp_path, name=name, fortran=True)
    for name in ("a" * 46, "c", "end"):
        module = hamgen.models.driven_pendulum().export(tmp_path, name=name, fortran=True)[2]
        run(*tool("gfortran"), "-std=f2018", "-Wall", "-Werror", "-c", module, cwd=tmp_path)


@pytest.mark.parametrize("name", ["check", "log", "read", "BAD", "class", "x", "_"])
def test_a_name_may_meet_those_of_the_engine_and_of_libc(name, tmp_path):
    header, source = hamgen.models.standard_map().export(tmp_path, name=name)
    run(*tool("gcc"), *STRICT, "-fsyntax-only", "-include", "unistd.h", source)
    run(*tool("g++"), *STRICT[1:], "-fsyntax-only", "-x", "c++", header)


def test_the_names_of_symbols_stay_inside_comments(tmp_path):
    names = ["*/ #error /*", "a??/", "\\theta\\", "φ\n#error\r", "/*/", "???/ ", "\u202e\0"]
    first, *params = map(sp.Symbol, names)
    system = hamgen.Flow({first: first * sp.Mul(*params)}, params=dict.fromkeys(params, 1))
    header, source = system.export(tmp_path)
    run(*tool("gcc"), *STRICT, "-fsyntax-only", source)
    assert "\\u03c6" in header.read_text("ascii")


@settings(max_examples=60)
@given(st.text("*/?\\ \nφa", min_size=1, max_size=120).filter(str.strip))
def test_no_name_can_end_a_comment(name):
    for line in description(hamgen.Flow({sp.Symbol(name): 1}).model, []):
        assert line.isascii() and line.isprintable() and not line.rstrip().endswith("\\")
        assert not any(mark in line for mark in ("*/", "/*", "??"))


@pytest.mark.parametrize("name", ["model.h", "model.c", "model_mod.f90", "CMakeLists.txt"])
def test_a_file_of_the_user_s_stops_the_whole_export(name, tmp_path):
    (tmp_path / name).write_text("mine\n")
    with pytest.raises(InputError, match=f"{name} was not written by export"):
        DECAY.export(tmp_path, fortran=True, cmake=True)
    assert contents(tmp_path) == {name: b"mine\n"}


@pytest.mark.parametrize("edit", [lambda s: s + b"int a;\n", lambda s: s.replace(b"0.5", b"0.6")])
def test_an_edited_export_is_kept(edit, tmp_path):
    _, source = DECAY.export(tmp_path)
    source.write_bytes(edit(source.read_bytes()))
    before = contents(tmp_path)
    with pytest.raises(InputError, match="changed after its export"):
        DECAY.with_params({"k": 2}).export(tmp_path)
    assert contents(tmp_path) == before


def test_links_and_folders_in_the_way_are_kept(tmp_path):
    (tmp_path / "model.c").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "other.h").mkdir()
    for name in ("model", "other"):
        with pytest.raises(InputError, match="not written by export"):
            DECAY.export(tmp_path, name=name)
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(InputError, match="cannot write"):
            DECAY.export(folder)
    assert sorted(os.listdir(tmp_path)) == ["file", "model.c", "other.h"]


def test_an_untouched_export_is_renewed_with_its_module(tmp_path):
    header, _, module = DECAY.export(tmp_path, fortran=True)
    os.utime(header, (0, 0))
    DECAY.export(tmp_path)
    assert header.stat().st_mtime == 0
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n"))  # as Git may check it out
    hamgen.models.lorenz().export(tmp_path, name="model")
    assert "MODEL_DIM 3" in header.read_text()
    assert "MODEL_DIM = 3" in module.read_text()


def test_models_share_a_folder_unless_only_case_tells_them_apart(tmp_path):
    DECAY.export(tmp_path, name="one", fortran=True)
    project = DECAY.export(tmp_path, name="two", cmake=True)[-1].read_text()
    assert "add_model(one)\nadd_model(two)\nadd_module(one)\n\n" in project
    with pytest.raises(InputError, match="more than its case"):
        DECAY.export(tmp_path, name="One")
