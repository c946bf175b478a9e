"""Errors, progress, threads, compiled kernels and the names of arrays."""
