"""Turns predictions into figures."""
