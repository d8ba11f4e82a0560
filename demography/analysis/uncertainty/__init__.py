"""What is not known: how well λ follows from estimated rates."""
