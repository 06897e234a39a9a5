"""A user's file of tab-separated lines that are not triples, read as tolerantly as those."""

from collections.abc import Iterator
from pathlib import Path

from acn.rdf.reading.compression import size_on_disk
from acn.rdf.reading.document import Document
from acn.rdf.reading.problems import Problems
from acn.rdf.reading.tabular import rows_of, unquoted


def read_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that holds some."""
    problems = Problems(str(path), [], lenient=False)
    size_on_disk(path, problems)
    document = Document(path, "", problems, {}, lambda _: None)
    for number, cells in rows_of(document.whole_lines(document.open()[1])):
        yield number, list(map(unquoted, cells))
