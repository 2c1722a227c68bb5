"""The equations of motion, and the structure that decides how to integrate them."""
