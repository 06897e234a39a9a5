"""A picture as plain data, with a bounded number of nodes."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from acn.query.tree import Query
from acn.rdf.terms import Iri, Term

MOST_NODES = 120
_EXAMPLES = 2


@dataclass(frozen=True, slots=True)
class PictureNode:
    """One thing, or a group of `count` things that `query` lists."""

    key: str
    label: str
    term: Term | None = None
    """None for a group, and for a blank node that cannot be asked for again."""
    count: int | None = None
    exact: bool = True
    """False if `count` is a lower bound."""
    query: Query | None = None
    is_minor: bool = False
    """Whether it only joins others, and so is drawn without its label."""

    @classmethod
    def group(
        cls, key: str, names: Sequence[str], count: int, query: Query | None, *, exact: bool
    ) -> "PictureNode":
        """A group, labelled by the first `names` of its members."""
        first = list(dict.fromkeys(names))[:_EXAMPLES]
        return cls(key, ", ".join([*first, "…"]), None, count, exact, query)


@dataclass(slots=True)
class Picture:
    has_lasting_blanks: bool
    nodes: dict[str, PictureNode] = field(default_factory=dict)
    edges: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """The words of the links from one node's key to another's."""
    starts: list[str] = field(default_factory=list)
    """The keys of the things that the picture is about."""
    expanded: list[str] = field(default_factory=list)
    classes: dict[str, tuple[Iri, str]] = field(default_factory=dict)
    """By key, the class that a node is coloured by, with its noun."""
    is_cut: bool = False

    def thing(self, term: Term, label: str, scope: str = "") -> PictureNode:
        """The node of a term. `scope` names the reply within which a blank node's label holds."""
        if isinstance(term, Iri) or self.has_lasting_blanks:
            return PictureNode(str(term), label, term)
        return PictureNode(f"{scope} {term}", label)

    def start_at(self, node: PictureNode) -> None:
        self.nodes[node.key] = node
        self.starts.append(node.key)

    def has_room(self, nodes: Sequence[PictureNode], most: int = MOST_NODES) -> bool:
        """Whether these nodes fit. If not, the picture counts as cut."""
        new = {node.key for node in nodes} - self.nodes.keys()
        fits = not new or len(self.nodes) + len(new) <= most
        self.is_cut |= not fits
        return fits

    def link(
        self, source: PictureNode, words: str, target: PictureNode, most: int = MOST_NODES
    ) -> bool:
        """Add an edge with its ends, unless that makes more than `most` nodes."""
        if not self.has_room([source, target], most):
            return False
        self.nodes.setdefault(source.key, source)
        self.nodes.setdefault(target.key, target)
        if words not in (said := self.edges.setdefault((source.key, target.key), [])):
            said.append(words)
        return True
