"""Small graphs for tests."""

import random
from dataclasses import replace

from acn.navigation.explorer import Explorer
from acn.navigation.place import View
from acn.opening import open_sources
from acn.rdf.terms import Iri

EX = "http://example.org/"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
HEADER = f"""
@prefix : <{EX}> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
"""
LITERALS = [
    "1",
    "2",
    "2.0",
    "2.5",
    "-3",
    "1995",
    '"2"',
    '"été"@fr',
    '"Ete"',
    r'"a \"b\" } \\u0022 # \n c"',
    "true",
    '"1995"^^xsd:gYear',
    '"2001-02-03"^^xsd:date',
    '"1999-12-31T23:00:00Z"^^xsd:dateTime',
    '"x"^^:odd',
]


def ex(name):
    return Iri(EX + name)


def random_turtle(seed, entities=8, edges=26):
    """Cycles, loops, blank nodes, homonyms, mixed kinds of value, and a property as a subject."""
    rng = random.Random(seed)
    nodes = [f":e{i}" for i in range(entities)] + ["_:a", "_:b", ":knows"]
    properties = [":knows", ":hasPart", ":locatedIn"]
    lines = [
        f"{rng.choice(nodes)} {rng.choice(properties)} {rng.choice(nodes)} ." for _ in range(edges)
    ]
    for node in nodes:
        lines += [f"{node} a :{kind} ." for kind in ("Apple", "Box", "City") if rng.random() < 0.4]
        for _ in range(rng.randrange(3)):
            lines.append(
                f"{node} {rng.choice([':size', ':size', ':hasPart'])} {rng.choice(LITERALS)} ."
            )
        if rng.random() < 0.6:
            lines.append(
                f'{node} rdfs:label "{rng.choice(["Été", "ete b", "Łódź", "Anna", "zoo"])}" .'
            )
    return HEADER + "\n".join(lines)


def random_trig(seed):
    """`random_turtle` with numbers to add up, lists, of which one is a ring, and named graphs."""
    rng = random.Random(f"trig {seed}")
    nodes = [f":e{i}" for i in range(8)]
    lines = random_turtle(seed).removeprefix(HEADER).split("\n")
    lines += [
        f"{rng.choice(nodes)} :weight {rng.choice([0, 1, 2, 2, 3, 5, 8, -1, 0.5, 2.5])} ."
        for _ in range(12)
    ]
    for cell, rest in enumerate(["_:c1", "_:c2", f"<{RDF}nil>", "_:c4", "_:c3"]):
        member = rng.choice([*nodes, "1", "2"])
        lines.append(f"_:c{cell} <{RDF}first> {member} ; <{RDF}rest> {rest} .")
    lines += [f"{rng.choice(nodes)} :items _:c{cell} ." for cell in (0, 1, 3)]
    # :e0 names a graph and is described in others. :g occurs in no triple.
    homes = ["", ":e0", ":g", ":h"]
    return HEADER + "\n".join(
        f"{home} {{ {line} }}" for line in lines for home in rng.sample(homes, rng.choice([1, 2]))
    )


def explorer_of(*locations, **options):
    return Explorer(open_sources(locations)[0], **options)


class SparqlOnly:
    """Oxigraph's copy of a local source, which answers as an endpoint does, with no server."""

    is_local, confinement, origin = False, None, ""

    def __init__(self, source):
        self.name, self.prefixes, self.notes = source.name, source.prefixes, source.notes
        self.dialect = replace(source.dialect, stable_blanks=True)
        self.select, self.run, self.close = source.select, source.run, source.close

    def graph(self):
        return None


def sparql_explorer_of(*locations, **options):
    return Explorer(SparqlOnly(open_sources(locations)[0]), **options)


def record_queries(explorer):
    """A list that grows by each query that the explorer sends from now on."""
    sent, select = [], explorer.source.select

    def recording(query, deadline):
        sent.append(query)
        return select(query, deadline)

    explorer.source.select = recording
    return sent


def follow(explorer, *clicks, language="en"):
    """The place that these clicks lead to from the first one.

    A click is a suggestion's text, `find: TEXT`, or `focus: COLUMN`.
    """
    place = explorer.visit(language=language)
    for click in clicks:
        query, view = place.query, View(suggestions=1_000)
        if click.startswith("find: "):
            view = View(find=click.removeprefix("find: "))
        elif click.startswith("focus: "):
            query = {move.column: move.query for move in place.moves()}[click.split()[1]]
        else:
            offered = {link.text: link.query for link in reversed(place.suggestions)}
            assert click in offered, f"{place.sentence}: {list(offered)}"
            query = offered[click]
        place = explorer.visit(query, view, language)
    return place


def texts(place, kind):
    return [suggestion.text for suggestion in place.suggestions if suggestion.kind == kind]
