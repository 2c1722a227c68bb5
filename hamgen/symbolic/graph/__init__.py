"""The expression graph: its nodes, arithmetic, functions and derivatives."""
