"""A graph as integer arrays with a dictionary of its terms, in memory or mapped from files."""
