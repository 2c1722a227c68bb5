"""Equations to straight-line programs to C text. Runs no compiler."""
