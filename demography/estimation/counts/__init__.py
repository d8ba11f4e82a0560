"""Yearly counts: reading a series, and its trend."""
