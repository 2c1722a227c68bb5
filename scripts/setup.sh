# Sourced by the other scripts: goes to the root of the checkout, and makes .venv there.
# PYTHON picks the interpreter.
set -eu
cd "$(dirname "$0")/.."
[ -x .venv/bin/python ] || "${PYTHON:-python3}" -m venv .venv
install() { .venv/bin/python -m pip install --quiet --disable-pip-version-check --editable ".$1"; }
