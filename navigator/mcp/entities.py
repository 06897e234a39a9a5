"""The tools `describe`, `similar` and `connect`, which are about given entities."""

from itertools import chain

from acn.connections import finder
from acn.navigation.entity_facts import edges_of
from acn.navigation.values import language_rank
from acn.neighbors.description import SearchOptions
from acn.neighbors.finder import Listing
from acn.rdf.folding import has_words
from acn.rdf.terms import Iri
from acn.schema import claims
from navigator.mcp.arguments import Connect, Describe, Similar
from navigator.mcp.call import Call
from navigator.mcp.terms import counted

_VALUES, _NODES, _FOUND_VALUES, _MEMBERS, _SEARCH_SECONDS = 4, 2, 10, 5, 5


def describe(call: Call, given: Describe) -> None:
    """The triples as they are stated, where an entity's page merges inverses and statements."""
    context, entity = call.context, call.explorer.find(given.entity)
    edges, schema = edges_of(context, entity), context.traits.schema
    conventions = schema.conventions

    def rank(key: tuple[Iri, bool]) -> tuple[object, ...]:
        property = key[0]
        is_first = property == schema.type or property in context.labelling.properties[:1]
        is_minor = conventions.is_bookkeeping(property) or property in conventions.identifiers
        role = claims.role_of(property)
        is_restated = role not in (None, "direct/")
        return not is_first, is_minor, is_restated, len(property.value) * bool(role), property.value

    keys = sorted((key for key in edges.values if key[0] not in context.hidden), key=rank)
    most, most_nodes = _VALUES, _NODES
    if given.find:
        names = call.writer(key[0] for key in keys)
        keys = [k for k in keys if has_words(f"{k[0]} {names.labelled(k[0])}", given.find)]
        most = most_nodes = _FOUND_VALUES
    sides = {
        "outgoing": [key for key in keys if not key[1]],
        "incoming": [key for key in keys if key[1]],
    }
    shown = {name: side[call.window(name, 60)] for name, side in sides.items()}
    values = {
        key: sorted(edges.values[key], key=lambda term: language_rank(term, "en"))[:most]
        for key in chain(*shown.values())
    }
    write = call.writer(
        (key[0] for key in values), [entity, *chain(*values.values())], edges.blanks
    )

    def line(key: tuple[Iri, bool]) -> str:
        terms = values[key]
        terms = terms[:most_nodes] if any(term in write.lexicon.nodes for term in terms) else terms
        count = edges.counts.get(key, len(edges.values[key]))
        rest = f", ... ({count} in all)" if count > len(terms) else ""
        verb = f"^{write.labelled(key[0])}" if key[1] else write.verb(key[0])
        listed = ", ".join(write.opened(term, 1 if key[1] else 2, entity) for term in terms)
        return f"{verb} {listed}{rest}"

    call.reply.add(f"entity: {write.labelled(entity)}")
    if given.find and not keys:
        call.reply.add(f"None of its properties fits {write.quoted(given.find)}.")
    elif not keys:
        call.reply.add("It is no triple's subject or object. If it is a property, search for it.")
    if not edges.exact:
        call.reply.add("note: it has more properties than were read")
    for name, weight in (("outgoing", 3), ("incoming", 1)):
        call.listing(name, name, list(map(line, shown[name])), len(sides[name]), weight)
    if any(edges.counts.get(key, 0) > _NODES for key in values):
        call.reply.add("For more values of a property, give find, and for all of them use run.")
    call.link("/entity", term=str(entity))


def similar(call: Call, given: Similar) -> None:
    entity, window = call.explorer.find(given.entity), call.window("groups", 6)
    search = call.workspace.catalog.finder(call.explorer)
    search.prepare()  # This stops the call's clock, so it comes before the context is made.
    seconds = min(_SEARCH_SECONDS, call.workspace.timeout / 2)
    listing = Listing(window.stop or 1, _MEMBERS, by_distance=False)
    found = search.similar([entity], SearchOptions(depth=None), listing, seconds)
    groups = found.concepts[window]
    write = call.writer((), [entity, *(m[0] for group in groups for m in group.members)])
    call.reply.add(f"entity: {write.labelled(entity)}", *(f"note: {n}" for n in found.notices))
    if not found.complete:
        call.reply.add("note: the search was not exhaustive, so nearer entities may exist")
    items = [
        ", ".join(write.opened(member[0], 1) for member in group.members)
        + (f", ... ({group.size} in all)" if group.size > len(group.members) else "")
        + f" | {write.quoted(group.text, 2)} | {counted(group.distance, group.exact)}"
        + f" | {call.handle(group.query)}"
        for group in groups
    ]
    heading = "groups (members | what they share with it | things that fit | handle for step)"
    call.listing("groups", heading, items, found.total)
    if not found.concepts:
        call.reply.add("No other entity shares anything with it.")
    call.link("/similar", term=str(entity))


def connect(call: Call, given: Connect) -> None:
    first, second = map(call.explorer.find, (given.first, given.second))
    window = call.window("paths", 8)
    found = finder.connect(call.explorer, first, second, longest=given.longest, most=window.stop)
    kinds = found.connections[window]
    properties = [step.property for kind in kinds for step in kind.steps]
    middles = [next(iter(kind.middles), []) for kind in kinds]
    write = call.writer(properties, [first, second, *chain(*middles)])
    call.reply.add(f"from {write.labelled(first)} to {write.labelled(second)}")
    if found.shortest is None:
        call.reply.add(
            f"No path of up to {given.longest} edges was found. Paths pass through no literal or "
            "class." + " Try a larger longest." * (given.longest < 6)
        )
    else:
        call.reply.add(f"shortest: {found.shortest}")
    if not found.searched_all:
        call.reply.add("note: the search was not exhaustive, so other paths may exist")
    items = [
        " | ".join(
            [
                "/".join("^" * step.inverse + write.bare(step.property) for step in kind.steps),
                write.quoted(kind.text, 2),
                counted(kind.count, kind.exact),
                ", ".join(map(write.labelled, through)) or "-",
                call.handle(kind.query),
            ]
        )
        for kind, through in zip(kinds, middles, strict=True)
    ]
    heading = "paths (property path | in words | how many | one passes through | handle for step)"
    call.listing("paths", heading, items, found.total)
    call.link("/connect", term=[str(first), str(second)], longest=given.longest)
