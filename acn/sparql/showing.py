"""A query as the SPARQL that a user reads and downloads."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence

from acn.query.tree import Query, Variable
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Cells, Iri, Literal
from acn.schema.labelling import Labelling
from acn.sparql.algebra import QueryForm, QueryUnit, Select, TriplePattern, select
from acn.sparql.compiler.pattern import pattern_of
from acn.sparql.compiler.select import select_of
from acn.sparql.compiler.settings import Compiler
from acn.sparql.dialect import Dialect
from acn.sparql.dialects.oxigraph import OXIGRAPH, walk_back_from_a_constant
from acn.sparql.rewriting import rewritten
from acn.sparql.serializer import Serializer

_READABLE = Dialect(rewrites=[walk_back_from_a_constant])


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
    """A query as standard SPARQL. `selected` names the variables to select, if not its columns.

    A `stepwise` text is harder to read, and quick in an engine that plans no joins.
    """
    dialect = OXIGRAPH if stepwise else _READABLE
    whole = select_of(Compiler(dialect, labelling, names, guards), query, selected)
    return shown(rewritten(whole, dialect.rewrites), prefixes)


def ask_of(
    root: Variable, names: Mapping[int, str], prefixes: Prefixes, labelling: Labelling
) -> str:
    """The ASK query for whether a tree has a solution."""
    where = pattern_of(Compiler(_READABLE, labelling, names, True), root, ())
    pattern = rewritten(select(None, where), _READABLE.rewrites)
    return Serializer(prefixes).query(QueryUnit(QueryForm.ASK, pattern))


def shown(query: Select, prefixes: Prefixes) -> str:
    return Serializer(prefixes).query(query)


def text_of(node: object, prefixes: Prefixes) -> str:
    """A term, a pattern or an expression, as it would stand in a query with these prefixes."""
    return Serializer(prefixes).text(node)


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
    ground = (
        TriplePattern(subject, verb, value)
        for subject, verb, value in triples
        if isinstance(subject, Iri) and isinstance(verb, Iri) and isinstance(value, Iri | Literal)
    )
    yield Serializer(prefixes).insertion(ground) + "\n"
