"""Literals that are invalid for their datatype, and values of an unusual datatype."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from acn.checking.extents import Usage
from acn.checking.finding import Finding, OfValue, ProblemKind, doubted, is_rare, rarity
from acn.query.tree import (
    Aspect,
    Description,
    Fit,
    IllTyped,
    IsEntity,
    Not,
    Range,
    StringFilter,
    all_of,
    any_of,
)
from acn.rdf.coded.arrays import Codes, Mask, distinct
from acn.rdf.coded.columns import VALUE_TYPES, ValueType, parsed, strings
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Blank, Iri, Literal, fits_in_link
from acn.rdf.values import BOOLEAN, DECIMAL, INTEGER, STRING, TIME_FORM, ZONE_FORM
from acn.rdf.vocabulary import RDF, RDFS, XSD

ENTITY, TAGGED = Iri(RDFS + "Resource"), Iri(RDF + "langString")
"""They stand for a datatype where a value is an entity, or a text with a language."""

_SECONDS = "[0-9]+([.][0-9]+)?S"
_CLOCK = f"T([0-9]+H([0-9]+M)?({_SECONDS})?|[0-9]+M({_SECONDS})?|{_SECONDS})"
_DAYS, _MONTHS = f"([0-9]+D({_CLOCK})?|{_CLOCK})", "([0-9]+Y([0-9]+M)?|[0-9]+M)"
_DAY = "(0[1-9]|[12][0-9]|3[01])"
# The datatypes that `IllTyped` leaves alone, since they are not compared by value.
_FORMS = {
    BOOLEAN: "true|false|0|1",
    XSD + "time": TIME_FORM + ZONE_FORM,
    XSD + "dateTimeStamp": (
        f"-?[0-9]{{4,}}-(0[1-9]|1[0-2])-{_DAY}T{TIME_FORM}{ZONE_FORM.removesuffix('?')}"
    ),
    XSD + "duration": f"-?P({_MONTHS}{_DAYS}?|{_DAYS})",
    XSD + "dayTimeDuration": f"-?P{_DAYS}",
    XSD + "yearMonthDuration": f"-?P{_MONTHS}",
    XSD + "gMonth": f"--(0[1-9]|1[0-2]){ZONE_FORM}",
    XSD + "gMonthDay": f"--(0[1-9]|1[0-2])-{_DAY}{ZONE_FORM}",
    XSD + "gDay": f"---{_DAY}{ZONE_FORM}",
    XSD + "hexBinary": "([0-9a-fA-F]{2})*",
}
_BLOCK = 200_000
_BITS = {"Byte": 8, "Short": 16, "Int": 32, "Long": 64}
_BOUNDS: dict[str, tuple[int | None, int | None]] = {
    XSD + "positiveInteger": (1, None),
    XSD + "nonNegativeInteger": (0, None),
    XSD + "negativeInteger": (None, -1),
    XSD + "nonPositiveInteger": (None, 0),
    **{XSD + n.lower(): (-(2 ** (b - 1)), 2 ** (b - 1) - 1) for n, b in _BITS.items()},
    **{f"{XSD}unsigned{name}": (0, 2**bits - 1) for name, bits in _BITS.items()},
}
_SURE, _UNLIKE, _AKIN, _UNKNOWN = 0.99, 0.95, 0.5, 0.3


def family(datatype: Iri) -> str:
    """What the datatypes share that may well stand for each other."""
    if (type := VALUE_TYPES.get(datatype.value)) is not None:
        return "number" if type < ValueType.YEAR else "time"
    return "text" if datatype in (TAGGED, Iri(STRING)) else datatype.value


def of_datatype(datatype: Iri) -> Description:
    if datatype == ENTITY:
        return IsEntity()
    if datatype == TAGGED:
        return StringFilter(Aspect.LANGUAGE, Fit.STARTS, "*")
    return StringFilter(Aspect.DATATYPE, Fit.EQUALS, datatype.value)


class Datatypes:
    """The datatype of each term of a graph, as a position in `iris`."""

    def __init__(self, graph: CodedGraph) -> None:
        self.graph = graph
        named = [
            ENTITY if name in ("iri", "blank") else TAGGED if name[:1] == "@" else Iri(name)
            for name in graph.kind_names
        ]
        self.iris = list(dict.fromkeys([ENTITY, *named, *map(Iri, VALUE_TYPES)]))
        positions = {iri.value: at for at, iri in enumerate(self.iris)}
        self._positions: Codes = np.array([positions[iri.value] for iri in named], np.int32)[
            graph.kinds
        ]
        # The graph keeps all numbers as one kind.
        for first in range(graph.entities, last := graph.rank(TermKind.TIME), _BLOCK):
            codes = np.arange(first, min(first + _BLOCK, last))
            self._positions[codes] = parsed(strings(graph.lines.take(codes)))[
                "kind"
            ].replace_strict(positions)

    def of(self, codes: Codes) -> Codes:
        return self._positions[codes]

    def counts(self, codes: Codes) -> Counter[Iri]:
        counts = np.bincount(self.of(codes))
        return Counter({self.iris[at]: int(counts[at]) for at in np.flatnonzero(counts)})

    def among(self, codes: Codes, datatypes: Sequence[Iri]) -> Mask:
        is_wanted: Mask = np.array([iri in datatypes for iri in self.iris])
        return is_wanted[self.of(codes)]

    def is_unknown(self, code: int) -> bool:
        """Whether a term is a blank node, or the IRI of one, that says only that a value exists."""
        term, graph = self.graph.terms[code], self.graph
        is_blank = isinstance(term, Blank) or "/.well-known/genid/" in term.value
        return is_blank and all(inverse for _, inverse, _ in graph.edges_of(term))

    @cached_property
    def is_invalid(self) -> Mask:
        """Which terms are literals with a text that their datatype does not allow."""
        graph = self.graph
        invalid = np.zeros(len(graph.terms), bool)
        invalid[graph.ill_typed] = True
        for position in np.flatnonzero(np.bincount(self._positions[graph.entities :])):
            if (name := self.iris[position].value) in _FORMS or name in _BOUNDS:
                codes = np.flatnonzero(self._positions == position)
                if name in _BOUNDS:
                    invalid[codes[self.is_beyond(codes, name)]] = True
                else:
                    form = re.compile(f'"({_FORMS[name]})"\\^\\^<[^>]*>')
                    invalid[codes] = [not form.fullmatch(text) for text in graph.lines.take(codes)]
        return invalid

    def is_beyond(self, codes: Codes, datatype: str) -> Mask:
        """Which terms are numbers outside the bounds of an integer datatype."""
        graph, (low, high) = self.graph, _BOUNDS[datatype]
        first, last = graph.entities, graph.rank(TermKind.TIME)
        start = first if low is None else graph.rank(TermKind.NUMBER, low)
        end = last if high is None else graph.rank(TermKind.NUMBER, high, after=True)
        return ((first <= codes) & (codes < start)) | ((end <= codes) & (codes < last))


def ill_typed(datatypes: Datatypes, usage: Usage) -> Iterator[Finding]:
    if not (is_invalid := datatypes.is_invalid[usage.values]).any():
        return
    invalid = distinct(usage.values[is_invalid])
    is_unordered = ~np.isin(invalid, datatypes.graph.ill_typed)
    tests: list[Description] = [] if is_unordered.all() else [IllTyped()]
    for datatype in datatypes.counts(invalid[is_unordered]):
        if form := _FORMS.get(datatype.value):
            valid = StringFilter(Aspect.TEXT, Fit.PATTERN, f"^({form})$")
            tests.append(all_of([of_datatype(datatype), Not(valid)]))
            continue
        low, high = (b if b is None else Literal(str(b), INTEGER) for b in _BOUNDS[datatype.value])
        ends = [Range(None, low, high_strict=True), Range(high, None, low_strict=True)]
        beyond = any_of(end for end in ends if end.low or end.high)
        # Some engines keep no such datatype, so it is tested only where it makes a difference.
        is_needed = (datatypes.is_beyond(usage.values, datatype.value) & ~is_invalid).any()
        tests.append(all_of([of_datatype(datatype), beyond]) if is_needed else beyond)
    seen = tuple(iri for iri, _ in datatypes.counts(usage.values[is_invalid]).most_common())
    yield doubted(ProblemKind.ILL_TYPED, usage, is_invalid, OfValue(any_of(tests)), _SURE, seen)


def odd_datatypes(datatypes: Datatypes, usage: Usage) -> Iterator[Finding]:
    """A text among numbers is likely wrong. A year among dates may be all that is known."""
    counts, cases = datatypes.counts(usage.values), len(usage.values)
    if len(counts) < 2:
        return
    families = defaultdict(list)
    for datatype, _ in counts.most_common():
        families[family(datatype)].append(datatype)
    usual, *others = sorted(families.values(), key=lambda some: -sum(counts[d] for d in some))
    unlike = [datatype for some in others for datatype in some]
    # Turtle's bare numbers are integers or decimals, as their value has it.
    is_bare = usual[0].value in (INTEGER, DECIMAL)
    akin = [d for d in usual[1:] if not (is_bare and VALUE_TYPES[d.value] <= ValueType.DECIMAL)]
    if VALUE_TYPES.get(usual[0].value) == ValueType.INTEGER:
        akin = [d for d in akin if VALUE_TYPES[d.value] != ValueType.INTEGER]
    for odd, weight in ((unlike, _UNLIKE), (akin, _AKIN)):
        exceptions = sum(counts[datatype] for datatype in odd)
        if is_rare(exceptions, cases) and all(map(fits_in_link, odd)):
            score = weight * rarity(exceptions, cases) ** (0.3 if odd is unlike else 2)
            test = OfValue(any_of(map(of_datatype, odd)))
            is_odd = datatypes.among(usage.values, odd)
            if odd == [ENTITY] and all(
                map(datatypes.is_unknown, usage.values[is_odd][:20].tolist())
            ):
                score *= _UNKNOWN
            yield doubted(
                ProblemKind.ODD_DATATYPE, usage, is_odd, test, score, tuple(odd), (usual[0],)
            )
