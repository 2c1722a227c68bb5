"""Poincaré surfaces of section."""
