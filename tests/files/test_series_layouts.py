"""Headers and preambles as other programs write them: the right column, or a refusal."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hamgen.errors import InputError
from hamgen.files.series import read_series

X, Y = [1.5, -0.25, 0.125], [7.5, 9.5, 8.25]
STAMPS = ["2020-01-01 12:00", "2020-01-01 12:01", "2020-01-01 12:02"]


def rows(form):
    """Three rows: t counts from 0, n from 1, and s is a time stamp."""
    return "".join(form.format(t=t, n=t + 1, s=STAMPS[t], x=X[t], y=Y[t]) + "\n" for t in range(3))


SPACED, COMMAS, TABS = (rows(mark.join(["{t}", "{x}", "{y}"])) for mark in " ,\t")
PAIRS, STAMPED = rows("{x} {y}"), rows("{s},{x}")


@pytest.mark.parametrize(
    "text",
    [
        "t\t\tx\t\ty\n" + TABS,
        "t\t\tx\ty\n" + TABS,
        "\tt\tx\ty\n" + TABS,
        "t\tx\ty\n" + rows("{t}\t\t{x}\t\t{y}"),
        "t\tx\ty\n" + rows("\t{t}\t{x}\t{y}"),
        "#\tx\ty\n" + TABS,
        "Time, s,x,y\n" + COMMAS,
        "time (s,UTC),x,y\n" + COMMAS,
        "t,x,y,notes\n" + COMMAS,
        "# 1 x\n# 2 y\n" + PAIRS,
        "#   1 T  Time of the 2 exposures [s]\n#   2 X  Flux\n#   3 Y  Noise\n" + SPACED,
        "# Column 0: x\n# Column 1: y\n" + PAIRS,
        "# 1:t 2:x 3:y\n" + SPACED,
        "# (1) t, (2) x, (3) y\n" + COMMAS,
        "# col1 x\n# col2 y\n" + PAIRS,
        "# 1\tx\n# 2\ty\n" + rows("{x}\t{y}"),
        "   t   x\n" + rows("{t} {t}.0 {x}"),
        "# Two probes\n# x y\n" + PAIRS,
        "# columns: x y\n" + PAIRS,
        "# t x y\n# x was measured\n" + SPACED,
        "# t x y\n# x rescaled today\n" + SPACED,
        "# t [s] x [m] y [m]\n" + SPACED,
        "# t x y\n# s m m\n" + SPACED,
        "# t x y\n" + COMMAS,
        "t x y\n" + COMMAS,
        "# t x y\n" + TABS,
        "# t,x,y\n" + SPACED,
        "# t, x, y\n" + SPACED,
        '"t" "x" "y"\n' + rows('"{n}" {t} {x} {y}'),
        '"x","y","kind"\n' + rows('"{n}",{x},{y},"a"'),
        '"x"\t"y"\n' + rows('"row {t}"\t{x}\t{y}'),
        '"x"\n' + rows('"{n}" {x}'),
        "x y\n" + rows("{n} {x} {y}"),
        "t x\n" + rows("{n} {t} {x}"),
        "time x y\n" + rows("{s} {x} {y}"),
        "3 body problem\nt x y\n" + SPACED,
        "3 body problem\n# t x y\n" + SPACED,
        "2 pendulums\nx y\n" + PAIRS,
        "Channel 1,1000\nx,y\n" + rows("{x},{y}"),
        "t,x,y\n-,-,-\n" + COMMAS,
        "t x y\n[s] [-] [-]\n" + SPACED,
        "t,x,y\n1,m,m\n" + COMMAS,
        "Sample rate,1000\ntime,x\n" + STAMPED,
        "time,x\nSample rate,1000\n" + STAMPED,
        "Device,ABC\nSample rate,1000\nday,x\n" + rows("Monday,{x}"),
        "   t      x      y\n" + rows("{t:4.2f}{x:7.4f}{y:7.4f}"),
    ],
)
def test_the_named_column(read, text):
    assert read(text, "x") == X


@pytest.mark.parametrize(
    ("text", "column", "expected"),
    [
        ("Sample rate,1000\n" + STAMPED, None, X),
        ("Probe 2,1000\nOperator,7\n" + STAMPED, 1, X),
        ("3 body problem\n" + SPACED, 0, [0, 1, 2]),
        ("0.00-2.0000 0.5606\n0.10-1.9000 0.5707\n", 1, [-2, -1.9]),
        ("0.00-2.0000 0.5606\n0.10 1.9000-0.5707\n", 2, [0.5606, -0.5707]),
        ("1-0.1000E+01-0.2000D-01\n2-0.3000-100-0.4000E+00\n", 1, [-1, -0.3e-100]),
        ("2020-01-01.5 3\n2020-01-02.5 4\n", 1, [3, 4]),
        ("01.02.2020 3\n02.02.2020 4\n", 1, [3, 4]),
        ("# t x\n0,15\n1,27\n", "x", [15, 27]),
        ("1\n1.105\n1.221\n", None, [1, 1.105, 1.221]),
        ("t;x\n0.5;950\n1.5;1.020\n", "x", [950, 1.02]),
        ("t,x\n0,950\n1,1.020\n", "x", [950, 1.02]),
    ],
)
def test_rows_and_numbers(read, text, column, expected):
    assert read(text, column) == expected


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("t;x\n0;950\n1;1.020\n", "x", "line 3.*ambiguous"),
        ("t;x\n0;950\n1;1,021\n", "x", "line 3.*ambiguous"),
        ("950\n1.021\n", None, "line 2.*ambiguous"),
        ("t\tx\n0\t12\n1\t45.100\n", "x", "line 3.*ambiguous"),
        ("time,s,x,y\n" + COMMAS, "x", "does not show which column"),
        ("t\t\tx\ty\n" + rows("{t}\t{x}\t{y}\t"), "x", "does not show which column"),
        ("t x\n" + rows("{n} {x} {y}"), "x", "does not show which column"),
        ("# x: Jy\n# y: Jy\n" + PAIRS, "y", "does not show which column"),
        ("# x Jy\n# y Jy\n" + PAIRS, "y", "does not show which column"),
        ("# x [Jy]\n# y [Jy]\n" + PAIRS, "y", "does not show which column"),
        ("# 1 x\n# 2 y\n" + SPACED, "x", "does not show which column"),
        ("# x 1\n# y 2\n" + PAIRS, "y", "does not show which column"),
        ("# y 2\n" + PAIRS, "y", "does not show which column"),
        ("# $1 x\n# $2 y\n" + PAIRS, "x", "does not show which column"),
        ("# - x\n# - y\n" + PAIRS, "x", "does not show which column"),
        ("# a) x\n# b) y\n" + rows("{x},{y}"), "x", "does not show which column"),
        ("# 1,x\n# 2,y\n" + rows("{x},{y}"), "x", "does not show which column"),
        ("# u y\n# y rescaled\n" + PAIRS, "y", "several columns"),
        ("Flux data\n" + rows("{t},{x}"), "flux", "does not show which column"),
        ("Flux data\nt x\n" + rows("{t} {x}"), "flux", "does not show which column"),
        ("# flux measured\nt x\n" + rows("{t} {x}"), "flux", "does not show which column"),
        ("1.0012.5000 3.0\n2.0013.5000 4.0\n", 1, "line 1.*touch"),
        ("t x y\n0 oops oops\n" + SPACED, "x", "line 2.*not a number"),
        (STAMPED + "Sample rate,1000\n" + STAMPED, 1, "line 4.*not a sample"),
        ("time,x\n2020-01-01 11:59,about 1\n" + STAMPED, "x", "line 2.*not a number"),
        ("Channel 1,1000\n" + rows("{t},{x}"), 1, "line 1.*title"),
    ],
)
def test_what_is_unclear_is_refused(read, text, column, message):
    with pytest.raises(InputError, match=message):
        read(text, column)


@pytest.mark.parametrize("delimiter", [",", " ", "|"])
@pytest.mark.parametrize(
    ("names", "encoding"),
    [("時間 ポあ表 y", "cp932"), ("时间 流量 y", "gbk"), ("시간 유량 y", "cp949")],
)
def test_east_asian_headers(read, names, encoding, delimiter):
    data = (names + "\n" + SPACED).replace(" ", delimiter).encode(encoding)
    assert read(data, names.split()[1]) == X
    assert read(data, "y") == Y


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " ", ", "])
@pytest.mark.parametrize("header", ["t x y", "t,x,y", "t\tx\ty", "A run\nt x y"])
def test_savetxt(tmp_path, delimiter, header):
    np.savetxt(tmp_path / "x", np.c_[range(3), X, Y], delimiter=delimiter, header=header)
    assert read_series(tmp_path / "x", "x").tolist() == X


@settings(max_examples=200)
@given(st.lists(st.integers(0, 2), min_size=8, max_size=8), st.sampled_from("xy"))
def test_aligning_tabs_never_give_another_column(read, extra, name):
    def line(cells, tabs):
        return "\t" * tabs[0] + "".join(
            cell + "\t" * (n + (cell != cells[-1])) for cell, n in zip(cells, tabs[1:], strict=True)
        )

    text = line(["t", "x", "y"], extra[:4]) + "\n" + rows(line(["{t}", "{x}", "{y}"], extra[4:]))
    try:
        assert read(text, name) == {"x": X, "y": Y}[name]
    except InputError as error:
        assert "does not show which column" in str(error)
