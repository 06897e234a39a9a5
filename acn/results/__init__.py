"""All the rows of a question for a program: as terms, as Python's values and as data frames.

A result reaches its graph through a `Handle`, which a pickle leaves out. A place must take steps,
and a pickle must not hold an engine or a login.
"""
