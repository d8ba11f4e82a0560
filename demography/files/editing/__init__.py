"""Changing a model's tables, one typed cell at a time."""
