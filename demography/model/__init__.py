"""Models as data: the file schema, the formula language, and building U and F."""
