"""The solutions that an engine sends back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from acn.rdf.terms import Term

Row: TypeAlias = Mapping[str, Term]
"""The bound variables of one solution, by name."""

ENGINE_HEADER = "Navigator-SPARQL"
"""The header of our own endpoint's replies. `Server` is the WSGI server's to set."""

TRIPLE = ("subject", "predicate", "object")
"""The variables of the rows that answer a CONSTRUCT or a DESCRIBE."""


@dataclass(frozen=True, slots=True)
class Table:
    rows: list[Row]
    complete: bool = True
    """False if the source cut the answer short."""
    variables: Sequence[str] = ()
    """The variables, including those that no row binds. Only `Source.run` promises them."""
    interrupted: bool = False
    """Whether the source stopped work midway, so that even these rows may be wrong."""
    unverified: bool = False
    """Whether the table counts as cut only because it could not be shown to be complete."""
