"""The loop that pulls, decides and emits, and what supervises it."""
