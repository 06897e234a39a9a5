"""Validating data against the shapes of SHACL Core, with the violations grouped into sentences.

The engine gets shapes that we write anew, one for each constraint, and never the user's file. Only
SHACL Core can reach it, a result says which constraint failed, and recursion becomes a fixed point
in place of an exponential search.

A violation's tree is run and compared with the engine's results before it is shown. A tree compares
numbers by value, and SHACL by term.
"""

from acn.shacl.validation import validate

__all__ = ["validate"]
