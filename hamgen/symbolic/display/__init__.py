"""A model as SymPy matrices and LaTeX, for people."""
