"""From a user's text or SymPy expression to a checked, written-out formula."""
