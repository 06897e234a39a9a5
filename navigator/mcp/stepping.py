"""The tool `step`: following suggestions, and listing those of the place that is reached."""

import difflib
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import chain

from acn.errors import InputError, QueryFailedError
from acn.language.notices import in_words
from acn.navigation.place import NavigationPlace, View
from acn.navigation.suggestion import Kind, NavigationLink
from acn.query.focus import Focus
from acn.query.permalink import encode
from acn.query.scope import columns
from acn.query.tree import Matches, Query, all_parts
from acn.rdf.folding import fold
from acn.rdf.terms import Blank, Iri, Term, parse_term, split_iri
from acn.sparql.text import read_only
from navigator.mcp.arguments import Step
from navigator.mcp.call import Call
from navigator.mcp.emptiness import explain_empty, unknown_term
from navigator.mcp.queries import list_rows
from navigator.mcp.reply import Block
from navigator.mcp.terms import TermWriter, counted, letters
from navigator.mcp.vocabulary import count_of, example_among, own_prefixes, shown_example

_LISTS: dict[str, tuple[tuple[Kind, ...], int]] = {
    "classes": (("class",), 8),
    "properties": (("property",), 25),
    "incoming": (("inverse",), 10),
    "paths": (("way",), 8),
    "values": (("filter", "term", "variable"), 8),
}
"""Each list's kinds of suggestion, and its usual length."""
_LINKS = ("property", "inverse", "way")
_ALIASES = {"top 1": "highest", "bottom 1": "lowest"}
_SEARCHED, _EXAMPLES, _MOST_EXEMPLIFIED = 200, 5, 60
_PATH_STEP = re.compile(r"\^?(?:<[^<>\s]*>|[\w-]*:[\w-]+)")
_NAME = re.compile(
    r'"(?:[^"\\]|\\.)*"|(<[^<>\s]*>|https?://\S+|(?<![\w:-])(?:[A-Za-z][\w-]*)?:[\w.%-]+)'
)


def step(call: Call, given: Step) -> None:
    query = call.start() or Query()
    for number, choice in enumerate(given.add, 1):
        try:
            query = _chosen(call, query, _ALIASES.get(choice.strip(), choice.strip()))
        except InputError as error:
            call.reply.is_error = True
            call.reply.add(
                f"error: choice {number}, {call.writer().quoted(choice)}, was not added: {error}",
                "Below is the query before that choice.",
            )
            break
        except QueryFailedError as error:
            call.reply.is_error = True
            call.reply.add(
                f"error: choice {number} was not added. {error}",
                f"The query before that choice has the handle {call.handle(query)}.",
            )
            return
    _show(call, query, given.find)


def spelling(link: NavigationLink, write: TermWriter) -> str:
    """A suggestion as the argument `add` takes it. Where it can be, that is SPARQL."""
    match link.kind:
        case "class":
            return f"a {write.shortened(link.value)}"
        case "inverse":
            return f"^{write.shortened(link.value)}"
        case "property" | "way":
            return write.shortened(link.value)
        case "variable":
            return f"= ?{link.value}"
        case "term" if link.term:
            return write.bare(link.term)
        case "filter" if _is_for_words(link):
            return f"~{link.value}"
    return link.value


def _is_for_words(link: NavigationLink) -> bool:
    """Whether a filter only looks for words in names, as which any slip could be read."""
    return Matches(link.value) in all_parts(link.query.root)


def _chosen(call: Call, query: Query, choice: str) -> Query:
    """The query after one choice. A choice that would leave no row is an `InputError`."""
    write, prefixes = call.writer(), call.context.prefixes
    named: list[Iri] = []

    def respelt(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        if not (iri := prefixes.expand(match[1])):
            raise InputError(f"that is no IRI, or its prefix is unknown. {own_prefixes(call)}")
        named.append(iri)
        return write.bare(iri)

    place = call.explorer.visit(query, View(rows=0, suggestions=_SEARCHED))
    variables = {column.name for column in place.columns}
    head, _, rest = choice.partition(":")
    # An operator such as `count-per:city` only looks like a prefixed name.
    is_operator = head == "function" or (rest in variables and head not in prefixes.namespaces)
    wanted = choice if is_operator else _NAME.sub(respelt, choice)
    if re.fullmatch(r"\?\w+", choice):
        for move in place.moves():
            if move.column == choice[1:]:
                return move.query
        listed = ", ".join(f"?{column.name}" for column in place.columns)
        raise InputError(f"the variables are {listed}.")
    offered = place.suggestions
    if not (matches := [s for s in offered if spelling(s, write) == wanted]):
        if len(steps := _PATH_STEP.findall(wanted)) > 1 and "/".join(steps) == wanted:
            return reduce(partial(_chosen, call), steps, query)
        words = _words_of(choice, named)
        searched = call.explorer.visit(query, View(words, rows=0, suggestions=_SEARCHED))
        offered = [*searched.suggestions, *offered]
        matches = _fitting(offered, wanted, words, write, is_term=bool(named))
        if not (matches or searched.is_fully_searched):
            raise InputError("it is not in the sample that could be searched. Try it with run.")
    if len({spelling(link, write) for link in matches}) > 1:
        listed = ", ".join(dict.fromkeys(_with_words(link, write) for link in matches[:8]))
        raise InputError(f"it fits several choices. Give one of {listed}.")
    if matches:
        return matches[0].query
    if absent := call.context.backend.absent(named, call.context.budget) if named else []:
        raise InputError(unknown_term(call, absent[0]))
    spelt = [spelling(link, write) for link in place.suggestions]
    near = [spelling(link, write) for link in searched.suggestions][:4]
    near = list(dict.fromkeys(near + difflib.get_close_matches(wanted, spelt, 3)))
    focus = f"?{place.focus.name}" if place.focus else "the focus"
    raise InputError(
        f"it is none of the choices at {focus}, which are those that leave a row."
        + (f" Near choices: {', '.join(near)}." if near else "")
    )


def _words_of(choice: str, named: Sequence[Iri]) -> str:
    """What to search for, to be offered a choice."""
    if literal := re.match(r'"(?:[^"\\]|\\.)*"', choice):
        return parse_term(literal[0]).value
    return str(named[-1]) if named else re.sub(r"^(an? |\^|~ *)", "", choice)


def _fitting(
    offered: Sequence[NavigationLink], wanted: str, words: str, write: TermWriter, *, is_term: bool
) -> list[NavigationLink]:
    """The suggestions that are spelt as wanted, or else named so, or else the bounds typed so."""
    plain = [link for link in offered if link.kind != "filter"]
    filters = [link for link in offered if link.kind == "filter"]
    if spelt := [link for link in plain if spelling(link, write) == wanted]:
        return spelt
    if cut := re.fullmatch(r"(top|bottom|first) ([0-9]+)", wanted):
        cuts = (link for link in plain if link.kind == "operator" and link.value == cut[1])
        return [link for link in cuts if cut[2] in link.text.replace(",", "").split()]
    if wanted.startswith("~"):
        return list(filter(_is_for_words, filters))
    if is_term and not wanted.startswith('"'):
        return [link for link in plain if spelling(link, write) == f"a {wanted}"]

    def is_named(link: NavigationLink) -> bool:
        names = [re.sub(r"^(that (has |is )?)?(an? )?", "", fold(link.text))]
        if isinstance(link.term, Iri) and link.kind != "term":
            names.append(split_iri(link.term.value)[1])
        return letters(words) != "" and letters(words) in map(letters, names)

    named = list(filter(is_named, plain))
    if wanted.startswith(("^", '"')):
        return [link for link in named if link.kind == ("inverse" if wanted[0] == "^" else "term")]
    if re.search(r"[<>=≤≥]|\.\.", wanted):
        named = []  # It is a bound, whatever has the same digits.
    kinds = ("class",) if re.match("an? ", wanted) else ("class", "property")
    nouns = [link for link in named if link.kind in kinds]
    main = [link for link in nouns if not link.is_minor]
    return main or nouns or named or [link for link in filters if not _is_for_words(link)][:1]


def _with_words(link: NavigationLink, write: TermWriter) -> str:
    words = ", ".join(filter(None, (link.text, link.hint)))
    return f"{spelling(link, write)} ({write.quoted(words)})"


def _show(call: Call, query: Query, find: str) -> None:
    reply, rows = call.reply, call.window("rows", 5)
    windows = {name: call.window(name, usual) for name, (_, usual) in _LISTS.items()}
    most = max(1, *(window.stop for window in windows.values()))
    place = call.explorer.visit(query, View(find, rows.start, rows.stop - rows.start, most))
    result, write = place.result, call.writer()
    if not place.is_initial:
        reply.add(
            f"query: {write.quoted(place.sentence, 5)}; handle {call.handle(query)}",
            *([] if call.paged else [Block("sparql", place.sparql)]),
            f"rows: {counted(result.total, result.exact)}",
        )
        names = [column.name for column in place.columns]
        list_rows(call, names, result.rows, result.total, result.blanks)
        if result.exact and not (result.total or call.paged):
            explain_empty(call, read_only(place.sparql, {}))
    reply.add(*(f"note: {note}" for note in in_words(place.notices, "en") + place.readings))
    if place.focus and not place.is_initial:
        reply.add(f"focus: ?{place.focus.name}. Choices to add, with their counts:")
    _list_choices(call, place, windows, find)
    if find and not place.suggestions:
        reply.add(f"No choice here fits {write.quoted(find)}.")
    call.link("/explore", q=None if place.is_initial else encode(query), find=find)


def _list_choices(call: Call, place: NavigationPlace, windows: dict[str, slice], find: str) -> None:
    every = {
        name: [s for s in place.suggestions if s.kind in kinds and not isinstance(s.term, Blank)]
        for name, (kinds, _) in _LISTS.items()
    }
    if not find and all(s.kind == "term" and s.count == 1 for s in every["values"]):
        every["values"] = []  # They would only repeat the rows.
    shown = {name: links[windows[name]] for name, links in every.items()}
    links = list(chain(*shown.values()))
    examples = _examples(call, [s for s in links if s.kind in _LINKS][:_MOST_EXEMPLIFIED])
    write = call.writer(
        (s.term for s in links if isinstance(s.term, Iri) and s.kind != "term"),
        [*(s.term for s in links if s.kind == "term"), *examples.values()],
    )

    def line(link: NavigationLink) -> str:
        said = spelling(link, write)
        if link.term and link.value == str(link.term):
            said += write.labelled(link.term).removeprefix(write.bare(link.term))
        else:
            said += f" ({write.quoted(link.text)})"
        return f"{said} {count_of(link)}{shown_example(examples.get(id(link)), write)}"

    for name, (kinds, _) in _LISTS.items():
        total = None if place.more.intersection(kinds) else len(every[name])
        call.listing(name, name, list(map(line, shown[name])), total, 1 + (name == "properties"))
    operators = [link for link in place.suggestions if link.kind == "operator"]
    if operators and not call.paged:
        call.reply.add(f"operators: {', '.join(link.value for link in operators)}")


def _examples(call: Call, links: Sequence[NavigationLink]) -> dict[int, Term | None]:
    """By the `id` of each suggestion, a value that it leads to. They are asked for all at once."""
    context, found = call.context, dict[int, Term | None]()
    with suppress(QueryFailedError):
        queries = [Query(link.query.root) for link in links]
        replies = context.backend.solutions(queries, _EXAMPLES, context.budget.share(0.3))
        for link, reply in zip(links, replies, strict=True):
            ids = [variable.id for variable in columns(link.query.root)]
            if (focus := Focus.of(link.query).variable.id) in ids:
                found[id(link)] = example_among(row[ids.index(focus)] for row in reply.rows)
    return found
