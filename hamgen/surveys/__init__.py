"""Sections, chaos maps, periodic orbits and their storage."""
