"""The 0–1 test for chaos. Released pickles look for these two names here."""

from hamgen.indicators.zero_one.orbits import ZeroOneResult, zero_one

__all__ = ["ZeroOneResult", "zero_one"]
