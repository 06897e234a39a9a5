"""What kind of context a file holds, judged by its content."""

from contextlib import suppress
from pathlib import Path

from acn.errors import InputError
from acn.fca.reading.burmeister import START
from acn.fca.reading.cells import are_marks
from acn.fca.reading.facts import looks_like_facts
from acn.rdf.reading import read_sheet
from acn.rdf.reading.problems import Problems
from acn.rdf.reading.sniffing import SyntaxFamily, family_of
from acn.rdf.reading.tabular import TabularLines
from acn.rdf.reading.zips import is_zip


def format_of(path: Path) -> str:
    """`cxt`, `facts`, `table` or `rdf`."""
    if is_zip(path):
        return "rdf"
    head = next(read_sheet(path, []), "")
    if START.match(head):
        return "cxt"
    if ".csv" in map(str.lower, path.suffixes):
        return "table"
    if looks_like_facts(head):
        return "facts"
    with suppress(InputError):
        family = family_of(head, Problems(str(path), [], lenient=False))
        return "table" if family is SyntaxFamily.TABULAR and _is_cross_table(head) else "rdf"
    # The reader of RDF knows what else it is.
    return "rdf" if head.lstrip().startswith("<") or not set(head) & set(",;\t|") else "table"


def _is_cross_table(head: str) -> bool:
    """A table with two attributes has three columns, as triples have."""
    rows = [[*cells, "", ""][:3] for _, cells in TabularLines([head])]
    columns = list(zip(*rows[1:], strict=True))
    return not all(map(all, rows)) or any(are_marks(column) for column in columns[1:])
