"""Equal forms of a formula that floating point evaluates better."""
