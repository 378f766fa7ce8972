"""Fits classifiers and reduces them to the shapes that the runtime evaluates."""
