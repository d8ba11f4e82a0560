"""Daily survival of nests, from a log of visits or from a row for each nest."""
