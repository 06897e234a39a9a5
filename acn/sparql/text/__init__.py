"""Queries that are run as text, with no tree."""

from acn.sparql.text.guard import TRIPLE, QueryForm, ReadOnly, read_only

__all__ = ["TRIPLE", "QueryForm", "ReadOnly", "read_only"]
