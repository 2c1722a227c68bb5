"""Chaos maps on disk: Zarr stores and netCDF files."""
