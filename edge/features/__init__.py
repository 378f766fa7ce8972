"""The feature sets that a live detector can use."""
