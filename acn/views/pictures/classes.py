"""The one class by which each thing in a picture is coloured."""

from collections import Counter, defaultdict
from contextlib import suppress

from acn.backends.requests import EdgePattern
from acn.errors import QueryFailedError
from acn.navigation.context import QueryContext
from acn.rdf.terms import Iri, Term, can_be_named
from acn.views.pictures.picture import Picture

_CLASSES_EACH = 40
_GENERAL = ("http://www.w3.org/2002/07/owl#", "http://www.w3.org/2000/01/rdf-schema#")


def classify(context: QueryContext, picture: Picture) -> None:
    """Give each thing its commonest class in the picture, passing over those that say little."""
    terms = (node.term for node in picture.nodes.values())
    if not (things := [term for term in terms if isinstance(term, Iri) and can_be_named(term)]):
        return
    pattern = EdgePattern(things, [context.traits.schema.type], most=_CLASSES_EACH * len(things))
    with suppress(QueryFailedError):
        [reply] = context.backend.edges([pattern], context.budget)
        stated = defaultdict[Term, set[Iri]](set)
        for thing, _, kind in reply.triples:
            if isinstance(kind, Iri):
                stated[thing].add(kind)
        uses = Counter(kind for kinds in stated.values() for kind in kinds)

        def rank(kind: Iri) -> tuple[object, ...]:
            is_general, is_shared = kind.value.startswith(_GENERAL), uses[kind] == len(stated)
            return is_general, is_shared, -uses[kind], kind.value

        chosen = {str(thing): min(kinds, key=rank) for thing, kinds in stated.items()}
        lexicon = context.lexicon(dict.fromkeys(chosen.values()), [])
        picture.classes |= {
            key: (kind, lexicon.words(kind, is_class=True)) for key, kind in chosen.items()
        }
