"""From a call's arguments to the engine, and back to results."""
