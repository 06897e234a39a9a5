"""Finding the one entity that a user names."""

import difflib
from itertools import chain

from acn.errors import AmbiguousNameError, InputError, Message, TimeLimitError
from acn.navigation.context import QueryContext
from acn.navigation.matching import Closeness
from acn.navigation.search import find, found_otherwise
from acn.query.typed import MAX_TYPED
from acn.rdf.folding import fold
from acn.rdf.reading.tabular import NAMES, iri_of
from acn.rdf.terms import Blank, Entity, Iri, split_iri

_CANDIDATES, _NEAREST = 300, 5


def find_entity(context: QueryContext, text: str) -> Entity:
    """The entity with this IRI, prefixed name, blank node label, label, synonym or identifier."""
    if bare := _bare_name(context, text.strip()):
        return bare
    text, source = " ".join(text.split()), context.backend.name
    if text.startswith("_:") and len(text) > 2:
        graph = context.backend.graph()
        if graph is None or not any(graph.edges_of(Blank(text[2:]))):
            raise InputError(
                Message(
                    "No blank node is called {name} in {source}.", name=text[:80], source=source
                )
            )
        return Blank(text[2:])
    if text.startswith('"') or not fold(text).strip() or len(text) > MAX_TYPED * 10:
        raise InputError(
            Message(
                "{text} is a literal or empty. Name an entity by its IRI or label.",
                text=repr(text[:80]),
            )
        )
    if iri := context.prefixes.expand(text):
        if not context.backend.absent([iri], context.budget):
            return iri
        if not (named := _by_other_name(context, text)):
            raise _unknown(context, str(iri), split_iri(iri.value)[1].strip("/#"))
    elif not (named := entities_called(context, text) or _by_other_name(context, text)):
        raise _unknown(context, f"“{text}”", text)
    if len(named) == 1:
        return named[0]
    lexicon = context.lexicon([], named)
    hints = lexicon.hints(named)
    choices = {str(iri): hints.get(iri, lexicon.name(iri)) for iri in named[:20]}
    listed = "".join(f"\n  {iri}  {hint}" for iri, hint in choices.items())
    raise AmbiguousNameError(
        Message(
            "“{text}” names {count} entities. Give the IRI of one:{listed}",
            text=text,
            count=len(named),
            listed=listed,
        ),
        text,
        choices,
    )


def entities_called(context: QueryContext, text: str) -> list[Iri]:
    """The entities named `text`: exactly, else ignoring case and accents, else by local name."""
    backend, budget = context.backend, context.budget
    labelled, is_whole = backend.labelled_as(text, _CANDIDATES, budget)
    candidates = list(dict.fromkeys([*labelled, *backend.search(text, _CANDIDATES, budget)]))
    lexicon = context.lexicon([], candidates)
    named = [iri for iri in candidates if lexicon.name(iri) == text]
    named = named or [iri for iri in candidates if fold(lexicon.name(iri)) == fold(text)]
    named = named or [iri for iri in candidates if split_iri(iri.value)[1].strip("/#") == text]
    if not (named or labelled or is_whole or _by_other_name(context, text)):
        raise TimeLimitError(
            Message(
                "{source} could not search all its labels in time, and “{text}” is not among "
                "those that it found. Give the entity's IRI.{advice}",
                source=backend.name,
                text=text,
                advice=_advice(_closest(text, [lexicon.name(iri) for iri in candidates])),
            )
        )
    # A label outranks a name that was only read off an IRI.
    return [iri for iri in named if iri in labelled] or named or labelled


def _by_other_name(context: QueryContext, text: str) -> list[Iri]:
    matches = found_otherwise(context, text, thorough=not context.backend.capabilities.has_graph)
    return [entity for entity, match in matches.items() if match.closeness == Closeness.WHOLE]


def _bare_name(context: QueryContext, text: str) -> Iri | None:
    """The entity with this name in a graph read from tab-separated triples, if there is one.

    Such a name takes precedence over labels, and needs no query.
    """
    backend = context.backend
    if NAMES in backend.declared_prefixes.values() and (graph := backend.graph()) is not None:
        return iri if graph.is_node(iri := Iri(iri_of(text))) else None
    return None


def _unknown(context: QueryContext, shown: str, text: str) -> InputError:
    nearest = [hit.name for hit in find(context, text, _NEAREST)]
    if len(nearest) < _NEAREST:
        # Even a bad misspelling leaves the start or the end of a name intact.
        pieces = dict.fromkeys(piece for piece in (text[:3], text[-3:]) if fold(piece).strip())
        found = [*chain(*(context.backend.search(p, _CANDIDATES, context.budget) for p in pieces))]
        nearest += _closest(text, [*map(context.lexicon([], found).name, found)])
    return InputError(
        Message(
            "No entity is called {name} in {source}.{advice}",
            name=shown,
            source=context.backend.name,
            advice=_advice(nearest),
        )
    )


def _closest(text: str, names: list[str]) -> list[str]:
    folded = {fold(name): name for name in names}
    return [folded[name] for name in difflib.get_close_matches(fold(text), folded, _NEAREST, 0.4)]


def _advice(names: list[str]) -> Message | str:
    listed = ", ".join([*dict.fromkeys(names)][:_NEAREST])
    return Message(" The nearest labels are: {names}.", names=listed) if names else ""
