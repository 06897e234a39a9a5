"""Whether a reading has the right answers, by running its SPARQL in Oxigraph."""

import tomllib
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import pyoxigraph

from acn.asking.reading import Reading
from acn.navigation.explorer import Explorer
from acn.rdf.reading import Reader

_NUMBERS = ("integer", "decimal", "double", "float", "int", "long", "nonNegativeInteger")


class Asked(NamedTuple):
    """A question, with SPARQL for its answers or else the answers themselves."""

    graph: str
    text: str
    sparql: str = ""
    values: tuple[str | float, ...] = ()


def written(part: str) -> list[Asked]:
    document = tomllib.loads(Path(__file__).with_name(f"{part}.toml").read_text("utf-8"))
    header = "".join(f"PREFIX {name}: <{iri}>\n" for name, iri in document["prefixes"].items())
    return [Asked(q["graph"], q["text"], header + q["sparql"]) for q in document["question"]]


class Judge:
    """Compares sets of rows, in any order of columns. A thing counts as its label."""

    def __init__(self, files: Sequence[Path], explorer: Explorer, lenient: bool = False) -> None:
        self._store, self._labels = pyoxigraph.Store(), dict[object, str]()
        self._store.extend(Reader(files, lenient=lenient).quads())
        for property in explorer.context().labelling.properties[:1]:
            named = self._store.quads_for_pattern(None, pyoxigraph.NamedNode(property.value), None)
            for quad in sorted(named, key=str):
                self._labels[quad.subject] = quad.object.value

    def rank(self, question: Asked, readings: Sequence[Reading]) -> int | None:
        """The position of the first right reading."""
        listed = {(_plain(value),) for value in question.values}
        wanted = self.rows(question.sparql) if question.sparql else listed
        for position, reading in enumerate(readings):
            rows = self.rows(reading.sparql, reading.answers)
            orders = permutations(range(len(reading.answers) or 1))
            if any({tuple(row[at] for at in order) for row in rows} == wanted for order in orders):
                return position
        return None

    def rows(self, sparql: str, columns: Sequence[str] = ()) -> set[tuple[object, ...]]:
        result = self._store.query(sparql, use_default_graph_as_union=True)
        if not isinstance(result, pyoxigraph.QuerySolutions):
            return {("yes" if result else "no",)}
        names = columns or [variable.value for variable in result.variables]
        return {tuple(self._cell(row[name]) for name in names) for row in result}

    def count(self, sparql: str) -> int:
        result = self._store.query(sparql, use_default_graph_as_union=True)
        assert isinstance(result, pyoxigraph.QuerySolutions)
        return sum(1 for _ in result)

    def _cell(self, term: object) -> object:
        if not isinstance(term, pyoxigraph.Literal):
            return self._labels.get(term, str(term))
        is_number = term.datatype.value.endswith(tuple(f"#{name}" for name in _NUMBERS))
        return _plain(float(term.value) if is_number else term.value)


def _plain(value: str | float) -> object:
    return value if isinstance(value, str) else round(float(value), 3)
