"""Queries that are run as text, with no tree."""

from acn.sparql.text.guard import TRIPLE, Form, ReadOnly, read_only

__all__ = ["TRIPLE", "Form", "ReadOnly", "read_only"]
