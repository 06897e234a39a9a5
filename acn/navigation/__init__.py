"""Places: the result, index and links of a query."""
