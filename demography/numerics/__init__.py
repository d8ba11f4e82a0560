"""Eigenvalues, iteration, roots and estimates of running time. No ecology."""
