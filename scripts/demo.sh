#!/bin/sh
# Install hamgen into .venv, and draw the Hénon–Heiles map into build/.
. "$(dirname "$0")/setup.sh"
if command -v "${CC:-cc}" >/dev/null; then install ""; else install "[compiler]"; fi
exec .venv/bin/python examples/henon_heiles_map.py "$@"
