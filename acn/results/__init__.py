"""All the rows of a question for a program: as terms, as Python's values and as data frames."""
