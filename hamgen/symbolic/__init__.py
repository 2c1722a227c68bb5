"""Formulas in, checked equations and sparse derivatives out. Knows no C."""
