"""Finds and reads scored recordings."""
