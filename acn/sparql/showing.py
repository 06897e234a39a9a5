"""A query as the SPARQL that a user reads and downloads."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from acn.query.tree import Query
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Cells, Iri, Literal
from acn.schema.labelling import Labelling
from acn.sparql.pattern import Compiler
from acn.sparql.select import select
from acn.sparql.writer import Writer, block


def sparql_of(
    query: Query,
    names: Mapping[int, str],
    prefixes: Prefixes,
    labelling: Labelling,
    *,
    guards: bool = True,
    stepwise: bool = False,
    selected: Sequence[str] = (),
) -> str:
    """A query as standard SPARQL. `selected` names the variables to select, if not its columns."""
    compiler = Compiler(Writer(prefixes, guards=guards), labelling, names, stepwise=stepwise)
    return select(compiler, query, selected)


def variable_names(wanted: dict[int, str], given: dict[int, str] | None = None) -> dict[int, str]:
    """A distinct, legal variable name for each phrase: "capital's area" gives `capitalArea`."""
    names = dict(given or {})
    for key, phrase in wanted.items():
        if key in names:
            continue
        plain = unicodedata.normalize("NFKD", phrase.replace("’s ", " ")).encode("ascii", "ignore")
        words = re.findall(r"[A-Za-z0-9]+", plain.decode())[:5] or ["thing"]
        stem = words[0].lower() + "".join(word.capitalize() for word in words[1:])
        name, suffix = stem, 1
        while name in names.values():
            suffix += 1
            name = f"{stem}{suffix}"
        names[key] = name
    return names


def as_update(prefixes: Prefixes, triples: Iterable[Cells]) -> Iterator[str]:
    """A SPARQL update that adds triples without blank nodes to the default graph."""
    writer = Writer(prefixes)
    lines = [
        " ".join(writer.term(term) for term in triple if isinstance(term, Iri | Literal))
        for triple in triples
    ]
    yield writer.query(block("INSERT DATA", [f"{line} ." for line in lines])) + "\n"
