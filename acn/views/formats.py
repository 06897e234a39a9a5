"""Rows as the three SPARQL 1.1 result formats, and triples as Turtle, a piece at a time."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence

from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Blank, Cells, Iri, Literal, Term, quoted
from acn.rdf.values import DECIMAL, DOUBLE, INTEGER, STRING, number
from acn.rdf.vocabulary import TYPE

# Spreadsheets skip leading space, and some take the full-width signs too.
_FORMULA = re.compile(r"[\t\r\n]|[\s\x00-\x1f\ufeff]*[=+\-@＝＋－＠]")
# Where its list separator is `;`, a spreadsheet ignores our quotes, and starts a cell at these.
_INNER_FORMULA = re.compile(r'[;\r\n](?=[ "]*+[=+\-@＝＋－＠])')
_PLAIN = re.compile(r'\w[^",;\t\r\n]*')
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_BARE = {
    DECIMAL: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    DOUBLE: re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+"),
    INTEGER: re.compile(r"[+-]?[0-9]+"),
}
"""The numbers that are read back as they are written, with no quotes or datatype."""
_NOT_IN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')


def as_csv(names: Sequence[str], rows: Iterable[Cells]) -> Iterator[str]:
    yield ",".join(names) + "\r\n"
    for row in rows:
        yield (",".join(map(_csv_cell, row)) or '""') + "\r\n"


def as_tsv(names: Sequence[str], rows: Iterable[Cells]) -> Iterator[str]:
    yield "\t".join(f"?{name}" for name in names) + "\n"
    for row in rows:
        yield "\t".join(map(_tsv_cell, row)) + "\n"


def as_json(names: Sequence[str], rows: Iterable[Cells]) -> Iterator[str]:
    yield f'{{"head": {{"vars": {json.dumps(list(names))}}}, "results": {{"bindings": ['
    for index, row in enumerate(rows):
        bound = {name: _binding(term) for name, term in zip(names, row, strict=True) if term}
        yield (",\n" if index else "\n") + json.dumps(bound, ensure_ascii=False)
    yield "\n]}}\n"


def as_turtle(prefixes: Prefixes, triples: Iterable[Cells]) -> Iterator[str]:
    """Triples as Turtle. A prefix is declared on first use, as later triples are not yet known."""
    declared: set[str] = set()
    last = None
    for triple in triples:
        words, header = [], ""
        for position, term in enumerate(triple):
            if position == 1 and term == TYPE:
                words.append("a")
            elif isinstance(term, Iri) and (prefixed := prefixes.split(term)):
                prefix, namespace, local = prefixed
                header += "" if prefix in declared else f"@prefix {prefix}: <{namespace}> .\n"
                declared.add(prefix)
                words.append(f"{prefix}:{local}")
            elif term:
                words.append(written(term))
        if words[0] == last and not header:
            yield f" ;\n    {words[1]} {words[2]}"
        else:
            yield (" .\n" if last else "") + header + " ".join(words)
        last = words[0]
    yield " .\n" if last else ""


def _csv_cell(term: Term | None) -> str:
    text = "" if term is None else written(term) if isinstance(term, Blank) else term.value
    if _PLAIN.fullmatch(text):
        return text
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = "'" + text
    text = _INNER_FORMULA.sub(r"\g<0>'", text)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def _tsv_cell(term: Term | None) -> str:
    if not isinstance(term, Literal):
        return "" if term is None else written(term)
    if (form := _BARE.get(term.datatype)) and form.fullmatch(term.value):
        return term.value
    text = written(term)
    # A spreadsheet drops the quotes. To an RDF reader, the escape is the same character.
    return f'"{_escape(text[1])}{text[2:]}' if _FORMULA.match(text, 1) else text


def _binding(term: Term) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {"type": "uri" if isinstance(term, Iri) else "bnode", "value": term.value}
    binding = {"type": "literal", "value": term.value}
    if term.language:
        tag, _, direction = term.language.partition("--")
        return binding | {"xml:lang": tag} | ({"its:dir": direction} if direction else {})
    return binding if term.datatype == STRING else binding | {"datatype": term.datatype}


def written(term: Term) -> str:
    """A term as in Turtle, escaped so that it stays one term whatever an endpoint has sent."""
    if isinstance(term, Iri):
        return f"<{_NOT_IN_IRI.sub(lambda match: _escape(match[0]), term.value)}>"
    if isinstance(term, Blank):
        is_plain = term.value.isascii() and term.value.isalnum()
        return f"_:{term.value}" if is_plain else f"_:x_{term.value.encode().hex()}"
    if term.language:
        return f"{quoted(term.value)}@{re.sub(r'[^A-Za-z0-9-]', '-', term.language)}"
    if term.datatype == INTEGER and number(term) is not None:
        return term.value
    suffix = "" if term.datatype == STRING else f"^^{written(Iri(term.datatype))}"
    return quoted(term.value) + suffix


def _escape(character: str) -> str:
    return f"\\u{ord(character):04X}"
