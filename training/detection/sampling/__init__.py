"""Chooses the rows that a detector is fitted to, and makes more from them."""
