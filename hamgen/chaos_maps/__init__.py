"""An indicator over a grid of orbits."""
