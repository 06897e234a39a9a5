"""Approximate answers to a query, as the concepts of neighbors of the query itself."""
