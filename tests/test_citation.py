"""CITATION.cff describes this release."""

from pathlib import Path

import hamgen


def test_the_citation_has_this_version():
    lines = (Path(__file__).parents[1] / "CITATION.cff").read_text("utf-8").splitlines()
    assert f"version: {hamgen.__version__}" in lines
