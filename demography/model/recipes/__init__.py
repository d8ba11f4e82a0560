"""Models whose formulas are written for the user, from a short description of the life cycle."""
