"""Turns a model into source code: the whole detector in C, or the classifier alone."""
