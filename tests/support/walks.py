"""Random walks through places, and what must hold at each of them."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import replace

from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import LANGUAGES
from acn.language.sentence import phrase
from acn.language.shapes import qualifiers_in
from acn.navigation.place import View
from acn.query.expressions import Placeholder
from acn.query.focus import focusable
from acn.query.permalink import decode, encode
from acn.query.relinking import is_not_deprecated
from acn.query.tree import Has, Query, TopK, trail
from acn.sparql.importing import read_sparql
from tests.support.answers import Answers
from tests.support.calculator import Undecided
from tests.support.indexes import check_index
from tests.support.oracle import is_void

TYPED = [
    *("> 1", "<= 2", "1990..2000", "2", "before 2000-01-01", "> 100000"),
    *("ete", "an", "LODZ", "in e", "an*", "*e", "@fr", "^^xsd:date", "/^[A-Z].*a$/"),
]
# These also find the operators that are not in sight.
SOUGHT = ["a", "e", "i", "s", "t", "w", "h", "d", "m", "r", "c", "l", "o", "3", "through"]
OPERANDS = ["0", "2", "2.5", "1995", "2000-01-01", "e", '"1"']
WEIGHTS = {"move": 4, "property": 5, "inverse": 2, "filter": 20, "variable": 4, "or": 2, "not": 2}
WEIGHTS |= dict.fromkeys(("triple", "inverse-triple", "triple-predicate", "hide", "whether"), 0.3)
WEIGHTS |= dict.fromkeys(("count", "list", "sample", "ascending", "descending"), 0.5)
WEIGHTS |= dict.fromkeys(("zeros", "first", "argument", "as-column", "items", "through"), 4)
WEIGHTS |= dict.fromkeys(("direct", "subclasses", "no-subclasses", "qualifier", "unsorted"), 4)
WEIGHTS |= dict.fromkeys(("function", "sum", "go-on", "per", "top"), 3) | {"kinds": 0.4}


def walk(
    explorer, oracle, rng, steps, suggestions=10_000, rows=3_000, probes=6, taken=None, start=None
):
    """Yield `steps` places, each with the view that it was seen with, after checking it.

    Besides the link that is followed, `probes` others are tried on the evaluator at each place.
    `taken` counts the kinds of link that are followed, and the rarer are then preferred.
    """
    taken = Counter() if taken is None else taken
    query, safe, exits = start or Query(), False, None
    while steps:
        try:
            is_asked = not is_void(query.root.description)
            answers = Answers(query, oracle.solutions(query.root) if is_asked else [])
        except Undecided:
            query, safe, _ = pick(exits, rng, taken) if rng.random() < 0.9 else (Query(), False, "")
            continue
        view = View(
            find=typed_at(query, rng),
            rows=rows,
            suggestions=suggestions,
            by_name=rng.random() < 0.1,
        )
        place = explorer.visit(query, view)
        context = f"{place.sentence}\n{place.sparql}\n{encode(query)}\n{view}"
        assert place.result.total or not safe, context
        check(explorer, place, view, answers, context)
        with suppress(Undecided):
            check_index(place, view, oracle, context, explorer.schema)
        for link in rng.sample(place.suggestions, min(probes, len(place.suggestions))):
            with suppress(Undecided):
                assert not link.safe or oracle.solutions(link.query.root), f"{link}\n{context}"
        yield place, view
        steps, exits = steps - 1, place
        query, safe, kind = pick(place, rng, taken)
        taken[kind] += 1


def typed_at(query, rng):
    part = dict(focusable(query.root))[query.focus]
    if isinstance(part, Placeholder | TopK):
        return rng.choice(["", *OPERANDS] if isinstance(part, Placeholder) else ["", "3"])
    choices = rng.choices([[""], TYPED, SOUGHT], [7, 2, 1])[0]
    return rng.choice(choices) if query != Query() else ""


def pick(place, rng, taken):
    kinds = defaultdict(list)
    for link in place.suggestions:
        kind = link.value.partition(":")[0] if link.kind == "operator" else link.kind
        kinds[kind].append((link.query, link.safe, kind))
    kinds["move"] = [(move.query, place.result.total > 0, "move") for move in place.moves()]
    weights = WEIGHTS | {"delete": len(place.spans) / 12}
    if place.is_initial:
        weights |= {"class": 6, "move": 0.1, "not": 0.5, "optional": 0.5, "filter": 3}
    if not place.subject:
        weights |= {"term": 20, "variable": 20}
    weights = [
        weights.get(kind, 1) * (1 if taken[kind] else 8 + len(taken) ** 2 / 8) for kind in kinds
    ]
    kind = rng.choices(list(kinds), weights)[0]
    return rng.choice(kinds[kind])


def goes_unsaid(root, path):
    """Whether a part only leaves out deprecated statements, or ties a statement to its triple."""
    parts = trail(root, path)
    for depth, link in enumerate(parts[:-3]):
        if isinstance(link, Has) and link.statement and is_not_deprecated(parts[depth + 3]):
            return True
        if qualifiers_in(link) is not None and path[depth + 2] < 2:
            return True
    return False


def check(explorer, place, view, answers, context):
    query, result = place.query, place.result
    assert decode(encode(query)) == query, context
    assert result.exact and place.counts_exact, context
    assert place.notices == place.left_out, context
    assert len(result.rows) == min(result.total, view.rows), context
    assert not (fault := answers.fault(result.rows, result.total)), f"{fault}\n{context}"
    assert all(place.labels[term] or not term.value for term in place.labels), context
    assert all(move.text for move in place.moves()), context
    worded = [path for path, _ in focusable(query.root) if not goes_unsaid(query.root, path)]
    assert worded == [move.query.focus for move in place.moves()], context
    for language in LANGUAGES[1:]:
        spans = grammar_of(query, Lexicon(language=language, schema=explorer.schema)).sentence()
        assert all(phrase(spans, path) for path in worded), context
    if not place.is_initial:
        imported = read_sparql(place.sparql, {}, explorer.context().labelling)
        again = explorer.visit(replace(imported, order=()), View(rows=view.rows, suggestions=0))
        names = [column.name for column in place.columns]
        assert [column.name for column in again.columns] == names, context
        unordered = answers.in_any_order()
        fault = unordered.fault(again.result.rows, again.result.total)
        assert not fault, f"Once imported, {fault}\n{again.sparql}\n{context}"
