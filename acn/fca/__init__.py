"""Formal concept analysis: plain, relational, and of graphs. docs/lattices.md is its manual."""
