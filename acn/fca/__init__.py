"""Formal concept analysis: plain, relational, and of graphs. docs/analysing.md is its manual."""
