"""A paper's claims, each beside the value that its model gives."""
