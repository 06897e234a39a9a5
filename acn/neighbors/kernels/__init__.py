"""Compiled loops over the integer graph. None allocates, and none holds the interpreter's lock."""
