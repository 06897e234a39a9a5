"""A place's suggestions against the counts that the evaluator gives."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from acn.backends.replies import Index
from acn.navigation.facts import is_background
from acn.navigation.lists import list_separators
from acn.query.focus import Focus
from acn.query.scope import columns, visible_variables
from acn.query.tree import (
    Along,
    And,
    Anything,
    Has,
    Is,
    IsA,
    Matches,
    Not,
    Or,
    Query,
    Range,
    StringFilter,
    Variable,
    all_parts,
    conjuncts_at,
)
from acn.query.typed import read_filters, supersedes
from acn.rdf.terms import Blank, Iri
from acn.schema.owl import EXPRESSION_PROPERTIES
from acn.schema.rdfs import RDFS_SCHEMA
from tests.support.answers import Answers
from tests.support.calculator import Jumble, Rough, Undecided
from tests.support.oracle import TYPE, as_required, below, is_void, value_of

_PLAIN = {"Variable", "Has", "Triple", "And", "Or", "Not", "Optionally"}


def required(query, *, freed=False):
    """Where no table or formula is about, the tree is worked out here as well."""
    root, path = query.root, query.focus
    if is_plain(root):
        return as_required(without_value(root, path) if freed else root, path)
    return Focus.of(query).required(without_value=freed)


def as_clicked(place, link):
    """The required tree of a link. Filling an alternative moves the focus off it, to the whole."""
    *_, above, part = None, *Focus.of(place.query).trail
    is_alternative = isinstance(above, Or) and isinstance(part, Anything)
    return required(replace(link.query, focus=place.query.focus) if is_alternative else link.query)


def is_plain(part):
    return not below(part) or (type(part).__name__ in _PLAIN and all(map(is_plain, below(part))))


def as_searched(query, typed):
    """A typed bound replaces the one on its side, just as if the focus were on that one."""
    seen = Focus.of(query)
    if isinstance(seen.part, Variable) and seen.value is None:
        bounds = [reading for reading in read_filters(typed) if isinstance(reading, Range)]
        for path, old in conjuncts_at(seen.part.description, (*query.focus, 0)):
            if isinstance(old, Range) and any(supersedes(new, old) for new in bounds):
                return replace(query, focus=path)
    return query


def check_index(place, view, oracle, context, schema=RDFS_SCHEMA):
    place = replace(place, query=as_searched(place.query, view.find))
    query, seen = place.query, Focus.of(place.query)
    if not seen.has_values:
        return
    focus, owner = seen.variable, seen.owner and seen.owner.id
    in_focus, freed = (
        [found for found in oracle.solutions(required(query, freed=freed)) if found.get(focus.id)]
        for freed in (False, True)
    )
    is_list = focus.id in list_separators(query)
    if is_list or any(isinstance(found[focus.id], Rough | Jumble) for found in freed):
        return
    # Under `not`, a link that the counts show to be a dead end is left out.
    negated = any(isinstance(part, Not) for part in seen.trail[:-1])
    if is_plain(query.root) and not negated:
        assert all(s.safe for s in place.suggestions if s.kind != "operator"), context
    if not seen.is_computed:
        check_vocabulary(place, view, oracle, in_focus, negated, context, schema)
    # A yes/no question also offers the values that make the answer no.
    if not (place.sentence.endswith("?") and view.find):
        check_values(place, view, oracle, focus, owner, freed, negated, context)
    for link in place.suggestions:
        if (
            link.kind in ("way", "property", "inverse")
            and is_shortcut(link, place)
            and Focus.of(link.query).start == seen.start
        ):
            with suppress(Undecided):
                count = len(oracle.rows(Focus.of(link.query).required(), [focus.id]))
                assert count and link.count == after_cut(place, {link: count})[link], context
        if link.kind == "variable":
            with suppress(Undecided):
                count = len(oracle.rows(as_clicked(place, link), [focus.id]))
                assert count and link.count == after_cut(place, {link: count})[link], context


def after_cut(place, counts):
    """A top keeps no more rows than its limit. With groups or an offset, no count is shown."""
    if not (top := Focus.of(place.query).enclosing_top_k):
        return counts
    is_plain = top.limit and not top.per and not top.offset
    return {key: min(count, top.limit) if is_plain else None for key, count in counts.items()}


def without_value(part, path):
    """The tree without the value or filter in focus, which a suggestion would replace."""

    def is_values(d):
        return isinstance(d, Is) or (isinstance(d, Or) and all(isinstance(p, Is) for p in d.parts))

    if not path:
        if not isinstance(part, Variable):
            return (
                Anything()
                if is_values(part) or isinstance(part, Range | Matches | StringFilter)
                else part
            )
        parts = (
            list(part.description.parts)
            if isinstance(part.description, And)
            else [part.description]
        )
        for value in filter(is_values, parts):
            parts.remove(value)
            return Variable(part.id, And((*parts, Anything())))
        return part
    inner = without_value(below(part)[path[0]], path[1:])
    if isinstance(part, And | Or):
        return type(part)((*part.parts[: path[0]], inner, *part.parts[path[0] + 1 :]))
    field = {"Variable": ["description"], "Has": ["value"], "Triple": ["first", "second"]}
    return replace(part, **{field.get(type(part).__name__, ["part"])[path[0]]: inner})


def class_said(part, type):
    match part:
        case IsA(kind) if type == TYPE:
            return kind
        case Has(property, Variable(description=Is(kind), hidden=True), False):
            return kind if property == type != TYPE else None


def check_vocabulary(place, view, oracle, in_focus, negated, context, schema):
    seen = Focus.of(place.query)
    focus = seen.variable
    counts = oracle.index(frozenset(found[focus.id] for found in in_focus))
    index = Index(properties=counts["property"], inverses=counts["inverse"], schema=schema)
    said = {class_said(part, oracle.type) for part in statements(focus)}
    for kind, uncut in counts.items():
        expected = after_cut(place, uncut)
        links = [s for s in place.suggestions if s.kind == kind and not is_shortcut(s, place)]
        offered = {s.term: s.count for s in links}
        assert offered.items() <= expected.items(), context
        if not view.find and not negated:
            missing = expected.keys() - offered.keys() - (said if kind == "class" else set())
            # A relation that is stated both ways is one suggestion, which has its own tests.
            inverses = schema.conventions.inverses
            missing -= inverses.keys() - (
                schema.conventions.mirrored if kind == "property" else set()
            )
            # Bookkeeping comes after all else, and is the first to be left out.
            behind = {term for term in expected if is_background(term, seen, index)}
            main = {term: count for term, count in offered.items() if term not in behind}
            assert list(offered)[: len(main)] == list(main) or view.by_name, context
            assert kind in place.more or not missing, context
            check_choice(place, view, kind, main, [expected[t] for t in missing - behind], context)


def is_shortcut(link, place):
    if link.kind == "way":
        return True

    def paths(query):
        return sum(isinstance(part, Along) for part in all_parts(query.root))

    return paths(link.query) > paths(place.query)


def check_values(place, view, oracle, focus, owner, freed, negated, context):
    if not view.find and is_void(required(place.query, freed=True).description):
        # Every term of the graph would fit.
        assert not [s for s in place.suggestions if s.kind in ("term", "filter")], context
        return
    readings = read_filters(view.find)
    candidates = {found[focus.id] for found in freed}
    matching = {r: {term for term in candidates if oracle.holds(r, term)} for r in readings}
    wanted = set().union(*matching.values()) if view.find else candidates
    # A search for words also finds an entity by its own name, or allows for a slip.
    if any(isinstance(reading, Matches) for reading in readings):
        wanted |= candidates & {
            s.term for s in place.suggestions if s.kind == "term" and isinstance(s.term, Iri)
        }
    is_measure = Focus.of(place.query).is_computed and owner is None
    by = (
        [variable.id for variable in columns(required(place.query, freed=True))]
        if is_measure
        else [owner]
    )
    owners = defaultdict(set)
    for found in freed:
        owners[value_of(found[focus.id])].add(tuple(map(found.get, by)))
    expected = {value_of(term): len(owners[value_of(term)]) for term in wanted}
    for link in place.suggestions:
        if link.kind == "term" and isinstance(link.term, Blank) and link.term in expected:
            expected[link.term] = len(
                oracle.rows(as_clicked(place, link), by if owner is not None else [focus.id])
            )
    expected = after_cut(place, expected)
    offered = {value_of(s.term): s.count for s in place.suggestions if s.kind == "term"}
    assert offered.items() <= expected.items(), f"{offered} {expected}\n{context}"

    said = list(statements(focus))
    filters, seen = [s for s in place.suggestions if s.kind == "filter"], Focus.of(place.query)
    is_whole = not seen.operators and focus in visible_variables(place.query.root)
    for link in filters:
        clicked = Query(link.query.root if is_whole else as_clicked(place, link))
        rows = Answers(clicked, oracle.solutions(clicked.root))
        assert link.count == rows.repeats.total() or rows.loose, f"{link}\n{context}"
    assert len(filters) <= sum(map(bool, matching.values())), context
    if negated:
        return
    if seen.is_sheltered:
        assert len(filters) >= sum(bool(f) for r, f in matching.items() if r not in said), context
    # Blank nodes with nothing to say of them, and values already chosen, are left out.
    chosen = {value_of(part.term) for part in said if isinstance(part, Is)}
    missing = {v for v in expected if not isinstance(v, Blank)} - offered.keys() - chosen
    # Class expressions follow the named classes, whatever their counts.
    for link in place.suggestions:
        if isinstance(link.term, Blank) and any(
            oracle.linked.get((link.term, property, False)) for property in EXPRESSION_PROPERTIES
        ):
            offered.pop(link.term, None)
    check_choice(place, view, "term", offered, [expected[value] for value in missing], context)


def check_choice(place, view, kind, offered, missing, context):
    """Nothing is left out unless the place says so, and then only the rarest."""
    assert kind in place.more or not missing, f"{kind}\n{context}"
    if not view.by_name and not view.find and None not in [*offered.values(), *missing]:
        counts = list(offered.values())
        is_tree = kind == "term" and any(link.depth for link in place.suggestions)
        counts = [*(sorted(counts, reverse=True) if is_tree else counts), max(missing, default=0)]
        assert counts == sorted(counts, reverse=True), f"{kind}\n{context}"


def statements(part):
    """What is said of a variable itself, under any operator."""
    for child in below(part):
        if not isinstance(child, Variable):
            yield child
            yield from statements(child)
