"""Recorded drives: their files, what the driver did, and the marks made afterwards."""
