"""Periodic orbits, by shooting with the tangent flow, and their multipliers."""

from hamgen.periodic.orbit import PeriodicOrbit, periodic_orbit

__all__ = ["PeriodicOrbit", "periodic_orbit"]
