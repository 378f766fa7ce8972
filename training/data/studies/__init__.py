"""Driving studies: their kinds of label, and the layouts in which they are published."""
