import os
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hamgen.errors import InputError
from hamgen.files import series
from hamgen.files.series import read_series

VALUES = [1.5, -0.25, 0.001]
CSV = "t,Débit\n0,1.5\n1,-0.25\n2,0.001\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, end):
    assert read(CSV.replace("\n", end).encode(encoding), "DÉBIT") == VALUES


def test_a_stray_byte_in_utf_8(read):
    assert read(b"# 20\xb0C\n" + CSV.replace("t,", "Année,").encode(), "Débit") == VALUES


def test_a_name_in_another_code_page(read):
    assert read(CSV.replace("Débit", "Поток").encode("cp1251"), "поток") == VALUES


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("1.5\n-.25\n1e-3", None),
        ("Run 5\n\nflux\n1.5\n\n−0.25\n1.0D-3\n\x1a", None),
        ("1,5\n-0,25\n0,001\n", None),
        ("flux\n1,5\n-0,25\n0,001\n", "flux"),
        ("0 1,5\n1 -0,25\n2 0,001\n", 1),
        ("sep=;\nt;flux\n0;1,5\n1;-0,25\n2;1,0E-03\n", "Flux"),
        ("t\tflux\n0\t1,5\n1\t-0,25\n2\t0,001\n", "flux"),
        ("Star 12, night 3,,\n,,\nt,flux,\n0,1.5,\n,,\n1,-0.25,\n2,0.001,\n", "flux"),
        ("t,flux\ns,Jy\n0, 1.5\n1, -0.25\n2, 0.001\n", "flux"),
        ('"t","flux, raw"\n"0","1,5"\n"1","-0,25"\n"2","0,001"\n', "flux, raw"),
        ('t,"raw\nflux"\n0,1.5\n1,-0.25\n2,0.001\n', "raw flux"),
        ("# made in 2020\n# t flux\n0 1.5 # first\n% pause\n1 -0.25\n2 0.001\n", "flux"),
        ("Run 5\ntime (s)   flux (Jy)\n---- ----\n0 1.5\n1 -0.25\n2 0.001\n", "flux (jy)"),
        ("day,flux\n2020-01-01 12:00,1.5\n2020-01-02 12:00,-0.25\n2020-01-03 12:00,.001", None),
        ("t,flux,note\n0,1.5,cloudy\n1,-0.25\n2,0.001,\n", "flux"),
        ("flux,err\n1.5,\n-0.25,1\n0.001,nan\n", "flux"),
        (",0\n0,1.5\n1,-0.25\n2,0.001\n", 1),
        ("2020-01-01 1,5\n2020-01-02 -0,25\n2020-01-03 0,001\n", None),
        ("t,\tflux\n0,\t1.5\n1,\t-0.25\n2,\t0.001\n", "flux"),
        ("１．５\n－０．２５\n０．００１\n", None),
        ("t,flux\nabout 0,1.5\n1,-0.25\n2,0.001\n", "flux"),
        (CSV, -1),
        (CSV, "1"),
        (CSV, np.int64(1)),
    ],
)
def test_layouts(read, text, column):
    assert read(text, column) == VALUES


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("n,count\n1,5\n2,7\n", "count", [5, 7]),
        ("t;x\n0;1.234,5\n1;2.000\n", "x", [1234.5, 2000]),
        ("t;x\n0;1,234\n1;2,345\n", "x", [1.234, 2.345]),
        ('t,x\n0,"1,234.5"\n1,"2,000"\n', "x", [1234.5, 2000]),
        ("0.1234-100\n1.0+100\n", None, [0.1234e-100, 1e100]),
        ("v,V\n1,2\n3,4\n", "V", [2, 4]),
    ],
)
def test_what_the_rest_of_the_file_settles(read, text, column, expected):
    assert read(text, column) == expected


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("t,x\n0,1.5\n1,\n2,3.5\n", "x", "line 3.*missing"),
        ("t,x\n0,\n1,2.5\n2,3.5\n", "x", "line 2.*missing"),
        ("t,x\n0,oops\n1,2.5\n2,3.5\n", "x", "line 2.*not a number"),
        ("day,x\n2020-01-01,\n2020-01-02,2.5\n", "x", "line 2.*missing"),
        ("x\nNaN\n1.5\n2.5\n", None, "line 2.*missing"),
        ("x\n1.5\n#N/A\n2.5\n", None, "line 3.*missing"),
        ('x\n1.5\n""\n2.5\n', None, "line 3.*missing"),
        ("1.2.3\n1.5\n2.5\n", None, "line 1.*not a number"),
        ("0 1 2\n1 3\n2 4 5\n", 1, "line 2.*2 cell"),
        ("t,x\n0,1.5\n1,2,5\n2,3.5\n", "x", "line 3.*3 cell"),
        ("t,x\n0,1.5\n1,2.5\nTotal,4\n", "x", "line 4.*not a sample"),
        ("1,5\n2,7\n", None, "line 1.*ambiguous"),
        ("flux, Jy\n1,5\n-0,25\n", 0, "line 2.*ambiguous"),
        ("Counts\n1,5\n2,7\n", None, "line 2.*ambiguous"),
        ("t\tx\n0\t1,234\n1\t2,345\n", "x", "line 2.*ambiguous"),
        ("t;x\n0,5;1.234\n1,5;2.345\n", "x", "line 2.*ambiguous"),
        ("t;x\n0;1,5\n1;2.5\n", "x", "line 3.*decimal mark"),
        ("1\n1e999\n", None, "line 2.*too large"),
        (CSV, None, "2 columns.*'t', 'Débit'"),
        (CSV, "debit", "no column 'debit'; did you mean 'débit'"),
        (CSV, 2, "no column 2.*from 0 to 1"),
        (CSV, 1.0, "name or a position"),
        ("x,x\n1,2\n", "x", "several columns"),
        ("", None, "no column of numbers"),
        ("t,x\n", "x", "no column of numbers"),
        (b"PK\x03\x04", None, "spreadsheet"),
        (pickle.dumps([1.0, 2.0]), None, "binary"),
        (b"\x93NUMPY\x01\x00\x04\x00{'a(", None, "damaged"),
        (np.array([1.0, None]), None, "never loaded"),
        (np.array([1.0, np.nan]), None, "index 1"),
        (np.array([1j]), None, "real numbers"),
        (np.zeros((2, 2, 2)), None, "shape"),
        (np.zeros(0), None, "shape"),
        (np.zeros((3, 2)), None, "2 columns"),
        pytest.param("1," * 60_000, 0, "limit of 100,000 characters", id="long line"),
        pytest.param("1\n" * 5_000_001, 0, "limit of 5,000,000 lines", id="many lines"),
    ],
)
def test_refusals(read, text, column, message):
    with pytest.raises(InputError, match=message):
        read(text, column)


def test_numpy_files(read):
    assert read(np.array(VALUES, ">f8")) == VALUES
    assert read(np.array([VALUES])) == VALUES
    assert read(np.array([[0, 1, 2], VALUES]).T, 1) == VALUES
    assert read(np.array([3, 4], np.int16)) == [3, 4]
    assert read(np.rec.fromarrays([[0, 1, 2], VALUES], names="t,Flux"), "flux") == VALUES


def test_missing_and_huge_files(tmp_path):
    path = tmp_path / "data.csv"
    with pytest.raises(InputError, match=r"cannot read.*data\.csv"):
        read_series(path)
    path.touch()
    os.truncate(path, series.MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_series(path)


@settings(max_examples=100)
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,", "|."]),
    st.sampled_from("eEdD"),
    st.sampled_from(["", "# note\n", "Light curve 7\n\n"]),
)
def test_every_double_survives(read, values, marks, letter, title):
    delimiter, mark = marks
    cells = [f"{value:.16e}".replace(".", mark).replace("e", letter) for value in values]
    rows = "".join(f"{i}{delimiter}{cell}\n" for i, cell in enumerate(cells))
    assert read(f"{title}t{delimiter}x\n{rows}", "x") == values


@settings(max_examples=300)
@given(st.text('019.,;-e x"#\t\n\n', max_size=20), st.sampled_from([None, 0, 1, "x"]))
def test_any_text_is_a_series_or_an_input_error(read, text, column):
    try:
        values = read(text, column)
    except InputError as error:
        assert "my data" in str(error)
    else:
        assert values and np.isfinite(values).all()
