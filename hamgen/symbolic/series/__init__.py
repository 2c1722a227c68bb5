"""Power series of the expression graph, about a place where one of its values is 0."""
