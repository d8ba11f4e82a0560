"""What surrounds a view, and the path of a request: from edits, to a state, to every region of the page."""
