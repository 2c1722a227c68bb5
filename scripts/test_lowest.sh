#!/bin/sh
# Run the quick tests on the lowest versions that pyproject.toml allows. Arguments go to pytest.
. "$(dirname "$0")/setup.sh"
[ -x .venv/bin/uv ] || install "[dev]"
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
.venv/bin/uv venv --quiet --python .venv/bin/python "$scratch/venv"
.venv/bin/uv pip install --quiet --python "$scratch/venv" --resolution lowest-direct \
    --requirement pyproject.toml --extra test
HAMGEN_CACHE_DIR="$scratch/kernels" "$scratch/venv/bin/python" -m pytest --quiet --disable-warnings \
    tests/test_smoke.py tests/symbolic/test_parser.py tests/plotting/test_style.py "$@"
