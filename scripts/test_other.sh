#!/bin/sh
# Run the README's example and the quick tests on another Python and another compiler:
#   PYTHON=python3.14 CC=clang sh scripts/test_other.sh
# Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
: "${PYTHON:=python3.14}" "${CC:=clang}"
export CC
"$PYTHON" --version
$CC --version
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
"$PYTHON" -m venv "$scratch/venv"
"$scratch/venv/bin/python" -m pip install --quiet --disable-pip-version-check \
    --editable ".[cluster,units]" hypothesis pytest scipy
HAMGEN_CACHE_DIR="$scratch/kernels" "$scratch/venv/bin/python" -m pytest --quiet \
    tests/test_smoke.py tests/engine/test_reference_values.py tests/engine/test_same_bits.py \
    tests/files tests/symbolic/test_parser.py "$@"
