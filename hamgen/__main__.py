"""`python -m hamgen` is the `hamgen` command."""

import sys

if __name__ == "__main__":
    from hamgen.cli import main

    sys.exit(main())
