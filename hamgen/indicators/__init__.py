"""The indicators of order and chaos, one to a file."""
