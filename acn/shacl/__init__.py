"""Validating data against the shapes of SHACL Core, with the violations grouped into sentences."""

from acn.shacl.validation import validate

__all__ = ["validate"]
