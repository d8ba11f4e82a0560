"""What people can do to a population, and what follows."""
