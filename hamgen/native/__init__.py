"""Find a compiler, cache, load and run C. Knows no SymPy."""
