"""Writing the links or keys of an outcome in the format that a file's extension names."""

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from acn.linkkeys.alignment import alignment_head, as_alignment
from acn.linkkeys.known import SAME_AS, Pair
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.queries import sparql
from acn.linkkeys.saving import SavedKeys, as_saved
from acn.linkkeys.wording import KeyWording
from acn.navigation.explorer import Explorer
from acn.rdf.prefixes import Prefixes
from acn.views.formats import as_csv, as_turtle, written


@dataclass(frozen=True, slots=True)
class LinkFiles:
    """All that the files of an outcome are made of, without its graphs."""

    links: list[Pair]
    prefixes: Prefixes
    alignment_head: str
    saved_keys: str
    queries: str

    @classmethod
    def of(
        cls, outcome: LinkingOutcome, wording: KeyWording, explorers: Sequence[Explorer]
    ) -> "LinkFiles":
        prefixes, names = prefixes_of(explorers), [one.source.name for one in explorers]
        saved = SavedKeys(outcome.keys, [side.schema for side in outcome.linking.sides])
        return cls(
            list(outcome.named(outcome.links)),
            prefixes,
            "".join(alignment_head(outcome, names)),
            as_saved(saved, list(map(wording.sentence, outcome.keys))),
            "".join(_queries(outcome, wording, prefixes)),
        )

    def text(self, extension: str) -> Iterable[str]:
        """A file's text, in pieces."""
        triples = ((one, SAME_AS, other) for one, other in self.links)
        writers: Mapping[str, Callable[[], Iterable[str]]] = {
            "nt": lambda: (f"{' '.join(map(written, triple))} .\n" for triple in triples),
            "ttl": lambda: as_turtle(self.prefixes, triples),
            "rdf": lambda: as_alignment(self.alignment_head, self.links),
            "xml": lambda: as_alignment(self.alignment_head, self.links),
            "csv": lambda: as_csv(["left", "right"], self.links),
            "json": lambda: [self.saved_keys],
            "rq": lambda: [self.queries],
        }
        return writers[extension]()


def prefixes_of(explorers: Sequence[Explorer]) -> Prefixes:
    """The prefixes of both sources. Where both define a prefix, the first source's wins."""
    tables = (dict(explorer.context().prefixes.namespaces) for explorer in explorers)
    return Prefixes(ChainMap(*tables))


def _queries(outcome: LinkingOutcome, wording: KeyWording, prefixes: Prefixes) -> Iterator[str]:
    for key in outcome.keys:
        # A backslash could begin an escape, which some engines expand even in a comment.
        comment = " ".join(wording.sentence(key).replace("\\", "/").split())
        yield f"# {comment}\n{sparql(outcome, key, prefixes)}\n\n"
