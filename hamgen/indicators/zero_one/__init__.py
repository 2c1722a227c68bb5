"""The 0–1 test for chaos, on orbits and on measured series."""
