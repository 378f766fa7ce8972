"""Compiles kernels with Numba, links them, and keeps the result between runs."""
