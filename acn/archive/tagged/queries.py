"""Standard SPARQL that answers a query on the tagged graph, in any store that has loaded it.

Each triple pattern becomes a subquery. It finds the tagged predicates, takes each tag with its
value, keeps those whose tag covers the wanted versions, and unpacks the value.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acn.archive.archive import Archive, Part
from acn.archive.querying import checked
from acn.archive.scopes import Graph, Layer, VersionScope
from acn.archive.tagged.notation import ESCAPES, MARK, MOST_PACKED, word
from acn.errors import InputError
from acn.fca.context import members
from acn.sparql.text import QueryForm, ReadOnly
from acn.sparql.text.patterns import Variables, rewritten


def over_tagged(archive: Archive, query: ReadOnly, scope: VersionScope) -> str:
    selected, scope = checked(query), scope.for_query(query, archive)
    if query.form is QueryForm.DESCRIBE:
        raise InputError("DESCRIBE would give tagged triples. Write it as a CONSTRUCT.")
    words = [word(name).replace(".", "[.]") for name in archive.names]
    layout = _Tags(words, archive.has_named_graphs, Variables(query))
    return _indented(
        rewritten(query, layout, scope.default, scope.named, layout.variables, selected)
    )


@dataclass(frozen=True, slots=True)
class _Tags:
    words: Sequence[str]
    """The versions, as regular expressions."""
    has_named_graphs: bool
    variables: Variables

    def path(self, graph: Graph, subject: str, path: str, value: str) -> str:
        raise InputError(
            f"The path {path[:200]} cannot follow tagged predicates, as it repeats or negates. "
            "Spell out its steps, or query the archive itself."
        )

    def triple(self, graph: Graph, subject: str, predicate: str, value: str) -> str:
        terms = (subject, predicate, value)
        head = " ".join(dict.fromkeys(term for term in terms if term[0] == "?"))
        bodies = ["\n".join(self._layer(layer, *terms)) for layer in graph] or ["FILTER(1 = 0)"]
        body = bodies[0] if len(bodies) == 1 else " UNION ".join(f"{{\n{b}\n}}" for b in bodies)
        head = head or f"(true AS {self.variables.fresh('holds')})"
        return f"{{ SELECT DISTINCT {head} WHERE {{\n{body}\n}} }}"

    def _layer(self, layer: Layer, subject: str, predicate: str, value: str) -> Iterator[str]:
        stems = "tagged", "packed", "tags", "n", "tag", "piece", "text"
        tagged, packed, tags, n, tag, piece, text = map(self.variables.fresh, stems)
        pattern = f"{subject} {tagged} {packed}"
        yield "{"
        if layer.graph:
            yield f"GRAPH {layer.graph} {{ {pattern} }}"
        elif self.has_named_graphs:
            yield f"{{ {pattern} }} UNION {{ GRAPH {self.variables.fresh('g')} {{ {pattern} }} }}"
        else:
            yield f"{pattern} ."
        start = "" if predicate[0] == "?" else predicate[1:-1]
        yield f'FILTER({"STRSTARTS" if start else "CONTAINS"}(STR({tagged}), "{start}{MARK}"))'
        yield "}"
        yield f'BIND(REPLACE(STR({tagged}), "^.*[?]v=", "") AS {tags})'
        yield f"VALUES {n} {{ {' '.join(map(str, range(MOST_PACKED)))} }}"
        count = f'STRLEN(REPLACE({tags}, "[^;]", ""))'
        yield f'BIND(IF({n} > {count}, "", {_nth(tags, n, ";")}) AS {tag})'
        yield f"FILTER({self._covering(tag, layer.part)})"
        is_packed = f'{tag} != "" && CONTAINS({tags}, ";")'
        yield f'BIND(IF({is_packed}, {_nth(f"STR({packed})", n, "#")}, "") AS {piece})'
        bare = f'IF(STRSTARTS({piece}, "<"), {_inside(piece)}, REPLACE({piece}, "[@^].*$", ""))'
        yield f"BIND({_unescaped(bare)} AS {text})"
        datatype = f"IRI({_unescaped(_inside(piece))})"
        term = (
            f'IF(!CONTAINS({tags}, ";"), {packed}, IF(STRSTARTS({piece}, "<"), IRI({text}),\n'
            f'IF(CONTAINS({piece}, "@"), STRLANG({text}, STRAFTER({piece}, "@")),\n'
            f'IF(CONTAINS({piece}, "^"), STRDT({text}, {datatype}), {text}))))'
        )
        bound = {subject}
        plain = f'IRI(REPLACE(STR({tagged}), "[?]v=[^?]*$", ""))'
        for wanted, actual in ((predicate, plain), (value, term)):
            is_new = wanted[0] == "?" and wanted not in bound
            yield (
                f"BIND({actual} AS {wanted})" if is_new else f"FILTER(sameTerm({actual}, {wanted}))"
            )
            bound.add(wanted)

    def _covering(self, tag: str, part: Part) -> str:
        def covers(at: int) -> str:
            starts, ends = "|".join(self.words[: at + 1]), "|".join(self.words[at:])
            return f'REGEX({tag}, "(^|,)({self.words[at]}|({starts})-({ends}))(,|$)")'

        tests = [*map(covers, members(part.has)), *(f"!{covers(v)}" for v in members(part.lacks))]
        return " && ".join(tests)


def _nth(text: str, n: str, mark: str) -> str:
    """An expression for piece `n` of `text`, split at `mark`.

    The text is padded so that one fixed pattern serves: a computed one is compiled for each row.
    """
    last = MOST_PACKED - 1
    padded = f'CONCAT(SUBSTR("{mark * MOST_PACKED}", {n} + 2), {text}, "{mark}")'
    return f'REPLACE({padded}, "^([^{mark}]*{mark}){{{last}}}([^{mark}]*){mark}.*$", "$2", "s")'


def _inside(piece: str) -> str:
    return f'REPLACE({piece}, "^[^<]*<|>$", "")'


def _unescaped(text: str) -> str:
    for character, escape in ESCAPES.items():
        text = f'REPLACE({text}, "{escape}", "{character}")'
    return text


def _indented(query: str) -> str:
    """The query, indented. No term holds a line break, and braces end or start a line."""
    lines, depth = [], 0
    for line in filter(None, map(str.strip, query.split("\n"))):
        depth -= line.startswith("}")
        lines.append("  " * min(max(depth, 0), 12) + line)
        depth += line.endswith("{")
    return "\n".join(lines)
