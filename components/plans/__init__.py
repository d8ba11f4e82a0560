"""The plan in the page's state. `form` holds it as it was typed, `edits` changes it, and `checking` reads it."""
