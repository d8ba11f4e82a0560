"""A plan in a manager's words, the same for the page, the brief and the command."""
