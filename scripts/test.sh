#!/bin/sh
# Install hamgen into .venv with all that the tests need, and run them. Arguments go to pytest.
. "$(dirname "$0")/setup.sh"
install "[test]"
exec .venv/bin/python -m pytest --numprocesses=auto --maxprocesses=8 --dist=worksteal "$@"
