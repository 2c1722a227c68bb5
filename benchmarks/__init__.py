"""Speed measurements. Run each from the root of the checkout, as `python -m benchmarks.NAME`."""

from pathlib import Path

OUTPUT = Path(__file__).resolve().parent.parent / "build" / "benchmarks"
