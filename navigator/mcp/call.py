"""One call of a tool: its source, the part of each list that it wants, and its reply."""

import re
from collections.abc import Iterable, Sequence
from urllib.parse import parse_qs, urlencode

from acn.backends.blanks import BlankFacts
from acn.errors import InputError, QueryFailedError
from acn.navigation.context import QueryContext
from acn.query.permalink import decode, encode
from acn.query.tree import Query
from acn.rdf.terms import Iri, Term, quoted
from acn.sparql.importing import read_sparql
from navigator.mcp.arguments import DEFAULT_CHARACTERS, Arguments
from navigator.mcp.reply import Listing, Reply
from navigator.mcp.terms import TermWriter
from navigator.mcp.workspace import Workspace

_LONGEST_TEXT, _SHORTEST_ITEM, _MOST_ITEMS = 200, 40, 10_000


class Call:
    def __init__(self, workspace: Workspace, arguments: Arguments) -> None:
        self.workspace, self._most = workspace, arguments.max_chars
        self._start: str = getattr(arguments, "query", "")
        start = self._start.strip()
        named, self._permalink = workspace.handles.get(start) or _in_link(start)
        self.source = self._chosen(arguments.source or named)
        if named and self._chosen(named) != self.source:
            raise InputError(f"That query is about the source {quoted(named)}.")
        self.explorer = workspace.catalog.explorer(self.source)
        self.paged, _, offset = arguments.page.partition(":")
        self._offset, self.lists = int(offset or 0), list[str]()
        self.reply = Reply()

    def _chosen(self, name: str) -> str:
        names, catalog = self.workspace.names, self.workspace.catalog
        fitting = [n for n in names if n == name]
        fitting += [n for n in names if not name or catalog.title(n).lower() == name.lower()]
        if not fitting:
            raise InputError(
                f"There is no such source. The sources are: {', '.join(map(quoted, names))}. "
                "Only the user can add one."
            )
        return fitting[0]

    @property
    def context(self) -> QueryContext:
        """Made anew each time, since work that is done off the clock moves the deadline."""
        context = self.explorer.context()
        self.reply.namespaces = context.prefixes.namespaces
        return context

    def start(self) -> Query | None:
        """The query that the argument `query` gives, as a handle, a link or SPARQL."""
        if self._permalink:
            return decode(self._permalink)
        if not self._start.strip():
            return None
        return read_sparql(self._start, self.context.prefixes.namespaces, self.context.labelling)

    def sparql(self) -> str:
        """The text of the argument `query`, or the SPARQL of its handle or link."""
        if not self._permalink:
            return self._start
        query, context = decode(self._permalink), self.context
        return context.sparql(query, context.grammar(query))

    def handle(self, query: Query) -> str:
        return self.workspace.handles.add(self.source, encode(query))

    def link(self, route: str, **parameters: object) -> None:
        given = {"source": self.source} | {k: v for k, v in parameters.items() if v}
        self.reply.link = f"{self.workspace.address}{route}?{urlencode(given, doseq=True)}"

    def window(self, name: str, usual: int) -> slice:
        """The part of a list to show: `usual` items, or more on a later page or in more room."""
        self.lists.append(name)
        if not self.paged:
            return slice(0, min(usual * max(1, self._most // DEFAULT_CHARACTERS), _MOST_ITEMS))
        if name != self.paged:
            return slice(0, 0)
        return slice(self._offset, self._offset + min(self._most // _SHORTEST_ITEM, _MOST_ITEMS))

    def listing(
        self,
        name: str,
        heading: str,
        items: Sequence[str],
        total: int | None,
        weight: int = 1,
    ) -> None:
        """Add the items in the `window` of a list."""
        start = self._offset if name == self.paged else 0
        if name == self.paged and not items:
            self.reply.add(f"{name}: none after the first {start}")
        self.reply.add(Listing(name, heading, items, start, total, weight))

    def writer(
        self, vocabulary: Iterable[Iri] = (), terms: Iterable[Term | None] = (), *blanks: BlankFacts
    ) -> TermWriter:
        """A writer that has the labels of these classes and properties, and of other terms."""
        context, vocabulary, terms = self.context, list(vocabulary), list(terms)
        lexicon = context.unlabelled
        try:
            lexicon = context.lexicon(vocabulary, terms, *blanks) if vocabulary + terms else lexicon
        except QueryFailedError as error:
            self.reply.add(f"note: labels are missing. {error}")
        longest = _LONGEST_TEXT + max(0, self._most - DEFAULT_CHARACTERS) // 2
        return TermWriter(context.prefixes, context.traits.schema, lexicon, longest)


def _in_link(text: str) -> tuple[str, str]:
    """The source and the permalink in a link or a bare permalink. The link is never fetched."""
    if re.fullmatch(r"\d+\.[\w-]+", text):
        return "", text
    if not re.fullmatch(r"https?://\S+", text):
        return "", ""
    parameters = parse_qs(text.partition("?")[2])
    if "q" not in parameters:
        raise InputError("This link has no parameter q. Give a handle, or the query's SPARQL.")
    return parameters.get("source", [""])[0], parameters["q"][0]
