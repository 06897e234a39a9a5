"""Finding the terms of a coded graph that pass a test on one value."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial

import numpy as np
import polars as pl

from acn.backends.local.property_paths import pairs_along
from acn.jobs.deadline import check_deadline
from acn.query.property_paths import PredicatePath, backwards
from acn.query.tree import Aspect, Fit, Matches, Range, StringFilter
from acn.rdf.coded.arrays import NOTHING, Codes, Mask, among, changes, paired, united, unpaired
from acn.rdf.coded.columns import ValueType, parsed, strings, values_of
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.coded.texts import COMBINING
from acn.rdf.folding import has_words
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import GroundTerm, Iri, Literal
from acn.rdf.values import BOOLEAN, DATE, DATE_TIME, STRING, YEAR, is_compared_by_value, number
from acn.schema.labelling import Labelling, path_to_text

_BLOCK = 200_000
_WIDEST_ZONE = 14 * 3_600
_BOOLEANS = ({"0", "false"}, {"1", "true"})
_KIND, _TEXT = pl.col("kind"), pl.col("text")
_OWN_TEXT = pl.when(_KIND == "iri").then(_TEXT.str.extract(r"([^/#]*[/#]*)$")).otherwise(_TEXT)
_FITS: dict[Fit, Callable[[pl.Expr, str], pl.Expr]] = {
    Fit.EQUALS: pl.Expr.eq,
    Fit.STARTS: lambda text, part: text.str.starts_with(part),
    Fit.ENDS: lambda text, part: text.str.ends_with(part),
    Fit.CONTAINS: lambda text, part: text.str.contains(part, literal=True),
}


class TermFilters:
    """Tests on terms, for one navigation step. Each gives the distinct, sorted codes that pass."""

    def __init__(self, graph: CodedGraph, labelling: Labelling) -> None:
        self.graph, self.labelling = graph, labelling
        self._with_words = cache(graph.texts.holding)
        self._label_properties = labelling.properties

    def links(self, property: Iri, inverse: bool, nodes: Codes | None) -> tuple[Codes, Codes]:
        return self.graph.links(self.graph.label(property, inverse), nodes)

    def _label_links(self, property: Iri, inverse: bool, nodes: Codes) -> tuple[Codes, Codes]:
        if isinstance(path := path_to_text(property), PredicatePath):
            return self.links(property, inverse, nodes)
        return pairs_along(self.graph, backwards(path) if inverse else path, nodes)

    def equal_to(self, term: GroundTerm) -> Codes:
        if (value := number(term)) is not None:
            return self._between(TermKind.NUMBER, value, value)
        if isinstance(term, Literal) and term.datatype == BOOLEAN:
            texts = next((pair for pair in _BOOLEANS if term.value in pair), {term.value})
            return self.graph.codes(Literal(text, BOOLEAN) for text in texts)
        if isinstance(term, Literal) and is_compared_by_value(term):
            times, later, earlier = self._compared(term)
            return united([times[~later & ~earlier], self.graph.codes([term])])
        return self.graph.codes([term])

    def _compared(self, time: Literal, *, any_zone: bool = False) -> tuple[Codes, Mask, Mask]:
        """The times of the same type, and which are later and which earlier than `time`.

        With `any_zone`, they include those that differ in having a zone, where the order is sure.
        """
        graph, ([type], [whole], [fraction], _) = (
            self.graph,
            values_of(parsed(strings([str(time)]))),
        )
        first, last = graph.bounds[TermKind.TIME : TermKind.OTHER + 1]
        times = graph.values.at(slice(first - graph.entities, None))
        is_kept = (times.types == type) & (type != ValueType.NONE)
        if any_zone:
            is_kept |= (times.types == type ^ 1) & (abs(times.wholes - whole) > _WIDEST_ZONE)
        times, codes = times.at(np.flatnonzero(is_kept)), np.arange(first, last, dtype=np.int32)
        signs = np.where(times.wholes == whole, times.fractions - fraction, times.wholes - whole)
        return codes[is_kept], signs > 0, signs < 0

    def within(self, bounds: Range) -> Codes:
        low, high = bounds.low, bounds.high
        if bounds.datatype == DATE_TIME:
            return self._instants(bounds)
        first, last = (key_of(bound)[1] if bound else None for bound in (low, high))
        if bounds.datatype == YEAR:
            # A year stands for all its days.
            first = first if first is None else first + 9_999 * bounds.low_strict
            last = last if last is None else last + 9_999 * (not bounds.high_strict)
        kind = TermKind.TIME if bounds.datatype in (YEAR, DATE) else TermKind.NUMBER
        codes = self._between(kind, first, last, bounds.low_strict, bounds.high_strict)
        codes = self.valid(codes) if kind == TermKind.TIME else codes
        if bounds.datatype != DATE:
            return codes
        return codes[self.graph.of_kind(codes, lambda name: name in (DATE, DATE_TIME))]

    def _instants(self, bounds: Range) -> Codes:
        passing = []
        if bounds.low:
            times, later, earlier = self._compared(bounds.low, any_zone=True)
            passing.append(times[later if bounds.low_strict else ~earlier])
        if bounds.high:
            times, later, earlier = self._compared(bounds.high, any_zone=True)
            passing.append(times[earlier if bounds.high_strict else ~later])
        return passing[0][among(passing[0], passing[-1])]

    def valid(self, codes: Codes) -> Codes:
        """The codes of the terms that are not ill-typed."""
        ill_typed = self.graph.ill_typed
        return codes[~among(codes, ill_typed)] if len(ill_typed) else codes

    def kinds(self, codes: Codes) -> set[str]:
        """The kinds of the terms that are not ill-typed."""
        graph = self.graph
        if len(codes) and codes.max() >= graph.rank(TermKind.TIME):
            codes = self.valid(codes)
        return {graph.kind_names[kind] for kind in np.flatnonzero(np.bincount(graph.kinds[codes]))}

    def _between(
        self,
        kind: TermKind,
        low: Decimal | int | None,
        high: Decimal | int | None,
        low_strict: bool = False,
        high_strict: bool = False,
    ) -> Codes:
        rank = self.graph.rank
        last = rank(TermKind(kind + 1)) if high is None else rank(kind, high, after=not high_strict)
        return np.arange(rank(kind, low, after=low_strict), last, dtype=np.int32)

    def matching(self, matches: Matches, *, thorough: bool) -> Codes:
        """The terms whose label has the words of `matches`.

        Unless `thorough` is set, rare spellings are missed, as they are by the SPARQL that we show.
        """
        codes = self._with_words(matches.text)
        if not thorough and len(doubtful := codes[among(codes, self.graph.texts.unusual)]):
            texts = (
                COMBINING.sub("\0", text) for text in self._read(doubtful).select(_OWN_TEXT)[:, 0]
            )
            is_missed = np.array([not has_words(text, matches.text) for text in texts])
            codes = codes[~among(codes, doubtful[is_missed])]
        return self._labelled_with(codes)

    def string_test(self, spelling: StringFilter, values: Codes | None) -> Codes:
        """Of `values`, or of all terms, those that pass."""
        graph, aspect, text = self.graph, spelling.aspect, spelling.text
        if aspect == Aspect.LABEL:
            texts = self._label_candidates(spelling, values)
            labelled = self._labelled_with(
                self._passing(texts, _KIND != "blank", _OWN_TEXT, spelling)
            )
            return labelled if values is None else values[among(values, labelled)]
        codes = graph.occurring if values is None else values
        is_tagged, is_literal = _KIND.str.starts_with("@"), ~_KIND.is_in(["iri", "blank"])
        if aspect == Aspect.LANGUAGE and spelling.fit == Fit.STARTS:
            return codes[graph.of_kind(codes, partial(_is_in, text.lower()))]
        if aspect == Aspect.LANGUAGE:
            language = pl.when(is_tagged).then(_KIND.str.slice(1)).otherwise(pl.lit(""))
            return self._passing(codes[codes >= graph.entities], is_literal, language, spelling)
        if aspect == Aspect.DATATYPE:
            tagged = pl.when(is_tagged).then(pl.lit(Literal.tagged("", "en").datatype))
            equal = StringFilter(aspect, Fit.EQUALS, text)
            return self._passing(
                codes[codes >= graph.entities], is_literal, tagged.otherwise(_KIND), equal
            )
        has_text = is_tagged | (_KIND == STRING) if aspect == Aspect.STRING else _KIND != "blank"
        return self._passing(codes, has_text, _TEXT, spelling)

    def _label_candidates(self, spelling: StringFilter, values: Codes | None) -> Codes:
        """Texts among which are those that pass, and are the label or own text of a value."""
        if spelling.fit != Fit.PATTERN and "%" not in spelling.text:
            texts = self._with_words(spelling.text)
            if values is None or len(texts) <= len(values):
                return texts
        if values is None:
            return self.graph.occurring
        labels = (
            self._label_links(property, False, values)[1] for property in self._label_properties
        )
        return united([values, *labels])

    def _passing(
        self, codes: Codes, has_text: pl.Expr, text: pl.Expr, spelling: StringFilter
    ) -> Codes:
        wanted, any_case = spelling.text, spelling.any_case
        if spelling.fit == Fit.PATTERN:
            fits = text.str.contains("(?i)" * any_case + wanted, strict=False)
        elif any_case:
            fits = _FITS[spelling.fit](text.str.to_lowercase(), wanted.lower())
        else:
            fits = _FITS[spelling.fit](text, wanted)
        test = (has_text & fits).fill_null(False)
        blocks = (codes[at : at + _BLOCK] for at in range(0, len(codes), _BLOCK))
        passed = (block[self._read(block).select(test)[:, 0].to_numpy()] for block in blocks)
        return np.concatenate([NOTHING, *passed])

    def labels(self, codes: Codes) -> tuple[Codes, Codes]:
        """For distinct, sorted codes, the pairs of a term and a label by its first choice."""
        pairs, unnamed = [(NOTHING, NOTHING)], codes
        for property, language in self.labelling.choices:
            holders, labels = self._label_links(property, False, unnamed)
            if language is not None:
                kept = self.graph.of_kind(labels, partial(_is_in, language))
                holders, labels = holders[kept], labels[kept]
            pairs.append((holders, labels))
            unnamed = unnamed[~among(unnamed, holders)]
        return np.concatenate([p[0] for p in pairs]), np.concatenate([p[1] for p in pairs])

    def names(self, codes: Codes) -> Codes:
        """For distinct, sorted codes, the code of each term's label, or else the term's own."""
        names, (holders, labels), texts = codes.copy(), self.labels(codes), self.graph.texts
        if not changes(holders).all():
            holders, ranks = unpaired(np.sort(paired(holders, texts.ranks[labels])))
            labels = texts.alphabet[ranks]
        is_first = changes(holders)
        names[codes.searchsorted(holders[is_first])] = labels[is_first]
        return names

    def alphabetical(self, codes: Codes, names: Codes, *, descending: bool = False) -> Codes:
        """Sort keys that put numbers first, then names, then the blank nodes without a name."""
        graph, size, sign = self.graph, len(self.graph.terms), -1 if descending else 1
        keys = sign * graph.texts.ranks[names].astype(np.int64)
        kinds = graph.kinds[codes]
        is_number = kinds == graph.kind_names.index("number")
        keys[is_number] = sign * graph.order[codes[is_number]].astype(np.int64) - 2 * size
        keys[(kinds == graph.kind_names.index("blank")) & (names == codes)] = size
        return keys

    def closeness(self, names: Codes, text: str) -> Codes:
        """For each name: 0 if it is `text`, 1 if it starts with `text`, and else 2."""
        ranks, rank = self.graph.texts.ranks[names], self.graph.texts.rank
        starts_so = (ranks >= rank(text)) & (ranks < rank(text + "\U0010ffff"))
        return np.where(starts_so, ranks >= rank(text, after=True), 2)

    def holding_labels(self, labels: Codes) -> Codes:
        return united(
            self._label_links(property, True, labels)[1] for property in self._label_properties
        )

    def _read(self, codes: Codes) -> pl.DataFrame:
        check_deadline()
        return parsed(strings(self.graph.lines.take(codes)))

    def _labelled_with(self, texts: Codes) -> Codes:
        """The things labelled with one of `texts`, and those of `texts` that have no label."""
        unlabelled = texts
        for property in self._label_properties:
            unlabelled = unlabelled[
                ~among(unlabelled, self._label_links(property, False, unlabelled)[0])
            ]
        return united([self.holding_labels(texts), unlabelled])


def _is_in(language: str, kind: str) -> bool:
    """Whether terms of a kind are literals in a language. `*` is any, "" none, `=en` just `en`."""
    if language.startswith("="):
        return kind == f"@{language[1:]}"
    if not language:
        return kind[0] != "@" and kind not in ("iri", "blank")
    return f"{kind}-".startswith("@" if language == "*" else f"@{language}-")
