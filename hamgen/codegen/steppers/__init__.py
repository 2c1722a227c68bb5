"""For each stepper that needs more than the model's rates, a module with `routines`."""
