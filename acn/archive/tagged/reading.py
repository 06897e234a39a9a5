"""The versions in a tagged graph: ours, or one in the paper's notation, which lists none."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from urllib.parse import unquote

import pyoxigraph

from acn.archive.building import Builder, Intake
from acn.archive.names import VERSION, check_names, natural
from acn.archive.statements import Statement, joined, lines_of, split
from acn.archive.tagged import notation
from acn.errors import InputError
from acn.rdf.reading import Reader
from acn.rdf.reading.long_tags import TagMasks
from acn.rdf.reading.problems import Remedy, shown
from acn.rdf.terms import Iri, Literal, parse_term

_LISTING = (notation.HAS_FORMAT, notation.POSITION, notation.LANGUAGE_TAG)
_TAGGED = re.compile(r"<(.*)[?&]v=(.+)>")
# The reader leaves the first `#` of an IRI, and percent-encodes the others.
_HASH = "(?:#|%23)"


def is_tagged(path: Path, base: str | None = None) -> bool:
    """Whether a file is a tagged graph.

    It is if it has our list of versions, or else if all its predicates have tags and those name
    several versions.
    """
    mentioned = set[str]()
    with suppress(InputError):  # It is reported when the file is read in earnest.
        for quad in Reader([path], lenient=True, base=base).quads():
            if (predicate := str(quad.predicate)) == notation.HAS_FORMAT:
                return True
            if match := _TAGGED.fullmatch(predicate):
                mentioned.update(_mentioned(match[2]))
            elif predicate not in _LISTING:
                return False
    return len(mentioned) > 1


def read_tagged(path: Path, names: Sequence[str] | None, intake: Intake) -> Builder:
    """A builder with the versions of a tagged graph.

    `names` rename the versions. In the paper's notation they may instead list them all.
    """
    reader = Reader([path], lenient=True, base=intake.base)
    statements = [split(line) for lines in lines_of(reader.quads()) for line in lines]
    listing = [statement for statement in statements if statement[1] in _LISTING]
    if not intake.lenient and reader.remedies - ({Remedy.ENCODE} if not listing else set()):
        if listing:
            list(Reader([path], base=intake.base).quads())  # Raises the strict reader's error.
        cause = next(text for text in reader.notes if "Percent-encoded" not in text)
        raise InputError(f"{cause.rpartition('. ')[0] or cause}. {Remedy.SKIP.advice}")
    for note in reader.notes:
        if listing or not re.search("Percent-encoded|invalid IRIs were repaired", note):
            intake.note(note)
    statements = [statement for statement in statements if statement[1] not in _LISTING]
    try:
        versions, tags = _listed(listing) if listing else (_inferred(statements, names), {})
        words = list(map(notation.word, versions)) if listing else versions
        sets = _sets(statements, words, None if listing else reader.prefixes)
    except InputError as error:
        raise InputError(f"{path}: {error}. If it is no tagged graph, pass --plain.") from None
    if names is not None and len(names) != len(versions):
        raise InputError(f"{path} holds {len(versions)} versions, and --names gives {len(names)}.")
    check_names(names or versions)
    if not listing:
        taken = ", ".join(versions)
        intake.note(f"{path} is a tagged graph that lists no versions. Took them as: {taken}.")
    builder = Builder()
    for at, name in enumerate(names or versions):
        builder.add_lines(name, (lines for held, lines in sets.items() if held >> at & 1))
        builder.describe_last(reader.prefixes, tags.get(versions[at], ()))
    return builder


def _listed(listing: Sequence[Statement]) -> tuple[list[str], Mapping[str, Sequence[str]]]:
    positions, tags = dict[str, str](), defaultdict(list)
    for subject, predicate, value, _ in listing:
        text, name = parse_term(value).value, unquote(subject[1:-1].removeprefix(VERSION))
        if predicate == notation.POSITION:
            positions[name] = text
        elif predicate == notation.LANGUAGE_TAG:
            tags[name].append(text)
        elif text != str(notation.FORMAT):
            raise InputError(f"it is in format {shown(text, 20)}, which needs a newer Navigator")
    order = {position: name for name, position in positions.items()}
    if not positions or set(order) != {str(at + 1) for at in range(len(positions))}:
        raise InputError("the positions of its versions are not 1, 2, 3 and so on")
    return [order[str(at + 1)] for at in range(len(order))], tags


def _inferred(statements: Sequence[Statement], names: Sequence[str] | None) -> list[str]:
    tags = (_TAGGED.fullmatch(predicate) for _, predicate, _, _ in statements)
    mentioned = {name for match in tags if match for name in _mentioned(match[2])}
    check_names(list(mentioned))
    return list(names) if names and mentioned <= set(names) else sorted(mentioned, key=natural)


def _mentioned(tags: str) -> list[str]:
    return re.split(f"{_HASH}|[-,;]", tags)


def _sets(
    statements: Sequence[Statement], words: Sequence[str], prefixes: Mapping[str, str] | None
) -> dict[int, list[str]]:
    """Lines by their set of versions. `prefixes` are given for the paper's notation."""
    positions, sets = {word: at for at, word in enumerate(words)}, defaultdict(list)
    for subject, predicate, value, graph in statements:
        try:
            if not (match := _TAGGED.fullmatch(predicate)):
                raise InputError("its predicate has no ?v= tag")
            tags = re.split(";" if prefixes is None else f";|{_HASH}", match[2])
            values = [value] if len(tags) == 1 else _unpacked(value, prefixes)
            if len(values) != len(tags):
                raise InputError(f"it has {len(tags)} tags for {len(values)} values")
            lines = _checked([joined((subject, f"<{match[1]}>", piece, graph)) for piece in values])
            for tag, line in zip(tags, lines, strict=True):
                sets[notation.versions_in(tag, positions)].append(line)
        except InputError as error:
            raise InputError(f"in {shown(subject)} {shown(predicate)}, {error}") from None
    return sets


def _unpacked(value: str, prefixes: Mapping[str, str] | None) -> list[str]:
    term = parse_term(value)
    if prefixes is None:
        return notation.unpacked(term.value) if isinstance(term, Literal) else [value]
    if isinstance(term, Literal):
        return [str(Literal(text, term.datatype, term.language)) for text in term.value.split("#")]
    return list(map(str, _iris(term.value, prefixes))) if isinstance(term, Iri) else [value]


def _iris(text: str, prefixes: Mapping[str, str]) -> Iterator[Iri]:
    """The IRIs packed in the paper's notation.

    A `#` separates two IRIs where a prefix or a scheme follows it. Any other starts a fragment.
    """
    for piece in re.split(rf"{_HASH}(?=(?:[A-Za-z][\w.+-]*)?:)", text):
        prefix, _, local = piece.replace("%23", "#", "#" not in piece).partition(":")
        is_prefixed = prefix in prefixes and not local.startswith("//")
        yield Iri(prefixes[prefix] + local if is_prefixed else f"{prefix}:{local}")


def _checked(lines: Sequence[str]) -> list[str]:
    """The lines as the parser writes them, which checks the values that were packed."""
    masks = TagMasks()
    try:
        text = "".join(f"{line} .\n" for line in lines)
        parsed = pyoxigraph.parse(masks.in_turtle(text), pyoxigraph.RdfFormat.N_QUADS)
        quads = list(map(masks.restored, parsed) if masks.tags else parsed)
    except SyntaxError:
        quads = []
    if len(quads) != len(lines):
        raise InputError("a packed value is not valid RDF")
    return list(chain.from_iterable(lines_of(quads)))
