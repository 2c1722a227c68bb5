"""Read and write users' files: measured series and model files."""
