"""Tabulated functions: the public `Table`, its spline, and its calls in formulas."""
