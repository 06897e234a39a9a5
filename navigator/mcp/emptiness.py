"""Why a query has no row: a term that the data lacks, or the condition that leaves none.

This is worked out on the algebra, and not by relaxation, because it must work for any query and on
any endpoint, and name a condition as the agent wrote it.
"""

import difflib
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from acn.errors import InputError, NavigatorError, QueryFailedError
from acn.navigation.search import find
from acn.navigation.vocabulary import vocabulary_of
from acn.rdf.folding import fold
from acn.rdf.terms import Iri, Literal, Term, split_iri
from acn.rdf.vocabulary import TYPE
from acn.sparql import algebra as al
from acn.sparql.showing import text_of
from acn.sparql.text import ReadOnly
from acn.sparql.text.conditions import Conditions, reads_as
from navigator.mcp.call import Call

_MOST_CHECKED, _MOST_UNKNOWN, _NEAREST, _VALUES, _PROPERTIES = 60, 5, 3, 5, 20


def name_unknown_terms(call: Call, query: ReadOnly) -> list[Iri]:
    """Say which IRIs of a query are in no triple, which is mostly a slip, and return them."""
    context = call.context
    with suppress(NavigatorError, RecursionError):
        named = Conditions.of(query).iris()[:_MOST_CHECKED]
        absent = context.backend.absent(named, context.budget.share(0.3)) if named else []
        call.reply.add(*(f"unknown: {unknown_term(call, iri)}" for iri in absent[:_MOST_UNKNOWN]))
        if len(absent) > _MOST_UNKNOWN:
            call.reply.add(f"unknown: {len(absent) - _MOST_UNKNOWN} more terms")
        return absent
    return []


def unknown_term(call: Call, iri: Iri) -> str:
    """Words for an IRI that is in no triple, with the terms that may have been meant."""
    context, name, near = call.context, _name(iri), list[Iri]()
    with suppress(QueryFailedError):
        brief = replace(context, budget=context.budget.share(0.25))
        classes, properties = vocabulary_of(brief)
        likeness = {
            term: max(
                difflib.SequenceMatcher(None, name, n).ratio() for n in (_name(term), fold(w))
            )
            for term, w in (classes | properties).items()
        }
        near = sorted((t for t in likeness if likeness[t] > 0.7), key=lambda t: -likeness[t])
        near = near or [hit.entity for hit in find(brief, name.replace("_", " "), _NEAREST)]
    write = call.writer(near := near[:_NEAREST])
    advice = f"Nearest: {', '.join(map(write.labelled, near))}" if near else "Use search"
    return f"{write.bare(iri)} is in no triple. {advice}."


def _name(iri: Iri) -> str:
    return fold(split_iri(iri.value)[1].strip("/#"))


def explain_empty(call: Call, query: ReadOnly, *, has_rows: bool = False) -> None:
    """Say what left no row. With `has_rows`, the one row may be an aggregate of nothing."""
    unknown = name_unknown_terms(call, query)
    try:
        for line in _Diagnosis(call, Conditions.of(query), unknown).lines(has_rows):
            call.reply.add(line)
    except QueryFailedError as error:
        call.reply.add(f"note: the search for the cause was not finished. {error}")
    except (InputError, RecursionError):
        call.reply.add("note: this query's conditions cannot be tried one by one")


class _Diagnosis:
    def __init__(self, call: Call, conditions: Conditions, unknown: Sequence[Iri]) -> None:
        self._call, self._conditions, self._unknown = call, conditions, unknown

    def lines(self, has_rows: bool = False) -> Iterator[str]:
        elements = self._conditions.in_order
        if self._holds(elements):
            yield from () if has_rows else self._modifiers()
            return
        at = bisect_left(
            range(len(elements) - 1), True, key=lambda at: not self._holds(elements[: at + 1])
        )
        before, blamed = elements[:at], elements[at]
        is_test = isinstance(blamed, al.Constraint | al.Minus)
        is_alone = not is_test and not (before and self._holds([blamed]))
        if isinstance(blamed, al.GraphPattern) and is_alone:
            any_triple = al.TriplePattern(al.ANONYMOUS, self._conditions.fresh(), al.ANONYMOUS)
            if not self._holds([al.GraphPattern(blamed.name, al.Group((any_triple,)))]):
                yield f"emptied by: GRAPH {self._text(blamed.name)}"
                yield "  The source has no named graph that fits."
                return
        if is_alone and (inner := self._conditions.inside(blamed)):
            yield from _Diagnosis(self._call, inner, self._unknown).lines()
            return
        yield f"emptied by: {self._text(blamed)}"
        if is_alone:
            yield "  It matches nothing, even alone."
        elif before:
            others = (
                "other patterns" if isinstance(blamed, al.Constraint) else "conditions before it"
            )
            yield f"  The {others} have solutions, and none of those passes it."
        if isinstance(blamed, al.TriplePattern):
            yield from self._instead_of_triple(before, blamed)
        elif required := _required_by(blamed):
            joined = self._conditions.inside(al.Group((al.Group(tuple(before)), *required)))
            for line in _Diagnosis(self._call, joined, self._unknown).lines() if joined else ():
                yield line.replace("emptied by:", "  Within it, at:", 1) if line[0] != " " else line
        elif isinstance(blamed, al.Constraint | al.InlineData):
            yield from self._values_seen(before, blamed)

    def _modifiers(self) -> Iterator[str]:
        select, causes = self._conditions.unit.select, list[str]()
        if select.limit == 0:
            causes.append("LIMIT 0")
        else:
            causes += [f"HAVING ({self._text(test)})" for test in select.having]
            causes += [self._text(select.values)] if select.values else []
            causes += [f"OFFSET {select.offset}"] * bool(select.offset)
        if causes:
            yield f"emptied by: {' or '.join(causes)}"
            yield "  The patterns have solutions."
        elif self._conditions.unit.form is al.QueryForm.CONSTRUCT:
            yield "emptied by: the template. The patterns have solutions, but they fill no triple."

    def _instead_of_triple(
        self, before: Sequence[al.Element], triple: al.TriplePattern
    ) -> Iterator[str]:
        """What the data has in place of a triple: its reverse, other values, other properties."""
        subject, verb, value = triple.subject, triple.verb, triple.object
        free, bound = self._conditions.fresh(), al.mentioned(_binding(before))
        if subject in self._unknown:
            return
        if verb == TYPE and (stated := self._call.context.traits.schema.type) != TYPE:
            if self._holds([*before, typed := replace(triple, verb=stated)]):
                yield f"  Classes are stated otherwise here, and this matches: {self._text(typed)}"
                return
        ends = [(subject, al.TriplePattern(subject, free, al.ANONYMOUS), "of")]
        ends.append((value, al.TriplePattern(al.ANONYMOUS, free, value), "that lead to"))
        if verb not in self._unknown:
            if value in self._unknown:
                return
            reverse = al.TriplePattern(value, verb, subject)
            if not isinstance(value, Literal) and verb != TYPE and self._holds([*before, reverse]):
                yield f"  It matches the other way round: {self._text(reverse)}"
                return
            opened = [*before, replace(triple, object=free)]
            if isinstance(value, Literal):
                if spelt := self._listed([*opened, reads_as(free, value)], free, _VALUES):
                    yield f"  The data writes that value as: {spelt}"
                    return
            if values := self._listed(opened, free, _VALUES):
                yield f"  Values of {self._text(verb)} there: {values}"
                ends = ends[1:] if isinstance(value, Iri) and verb != TYPE else []
        for end, pattern, words in ends:
            if not isinstance(end, al.Var) or end in bound:
                if listed := self._listed([*before, pattern], free, _PROPERTIES):
                    yield f"  Properties {words} {self._text(end)} there: {listed}"
                    return

    def _values_seen(self, before: Sequence[al.Element], test: al.Element) -> Iterator[str]:
        bound = al.in_scope(al.Group(tuple(before)))
        tested = (part for part in al.inside(test, but=(al.Exists,)) if isinstance(part, al.Var))
        for variable in list(dict.fromkeys(tested))[:3]:
            if variable in bound:
                values = self._listed(before, variable, _VALUES) or "none, it is never bound"
                yield f"  Values of ?{variable} there: {values}"
                if _is_compared(variable, test) and not self._call.context.traits.is_large:
                    for ends in self._rows(self._conditions.extremes(before, variable)):
                        if all(isinstance(end, Literal) for end in ends):
                            low, high = map(self._call.writer().labelled, ends)
                            yield f"  They range from {low} to {high}."
            elif isinstance(test, al.Constraint):
                yield f"  No pattern of its group binds ?{variable}."

    def _holds(self, elements: Sequence[al.Element]) -> bool:
        return bool(self._rows(self._conditions.any_row(elements)))

    def _listed(self, elements: Sequence[al.Element], variable: al.Var, most: int) -> str:
        rows = self._rows(self._conditions.values(elements, [variable], most + 1))
        terms = [t for row in rows for t in row if t and t not in self._call.context.hidden]
        write = self._call.writer([t for t in terms[:most] if isinstance(t, Iri)])
        return ", ".join([*map(write.labelled, terms[:most]), *["..."] * (len(terms) > most)])

    def _rows(self, query: ReadOnly) -> Sequence[Sequence[Term | None]]:
        context = self._call.context
        answers = context.backend.run(query, context.budget.share(0.5))
        if not (answers.rows or answers.complete):
            raise QueryFailedError("The source cut its answer short.")
        return answers.rows

    def _text(self, node: object) -> str:
        lines = text_of(node, self._call.context.prefixes).split("\n")
        return " ".join(line.strip() for line in lines)


def _required_by(test: al.Element) -> Sequence[al.Element]:
    """The triples and filters in an EXISTS that has nothing else, and so works like a join."""
    if isinstance(test, al.Constraint) and isinstance(test.formula, al.Exists):
        parts = test.formula.group.elements
        if all(isinstance(part, al.TriplePattern | al.Constraint) for part in parts):
            return parts
    return ()


def _is_compared(variable: al.Var, test: al.Element) -> bool:
    calls = (part for part in al.inside(test) if isinstance(part, al.Apply))
    return any(c.function in ("<", "<=", ">", ">=") and variable in c.arguments for c in calls)


def _binding(elements: Sequence[al.Element]) -> list[al.Element]:
    return [each for each in elements if not isinstance(each, al.Constraint | al.Minus)]
