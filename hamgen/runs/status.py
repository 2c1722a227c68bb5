"""Where pickles of the first release look for `Status`."""

from hamgen.status import Status

__all__ = ["Status"]
