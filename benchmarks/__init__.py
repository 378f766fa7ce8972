"""Speed, memory and footprint, each beside its peer in one run."""
