"""Recognition of the verbose SPARQL that Navigator itself generates for filters and sorts.

The original filter is guessed from the constants in the text. A guess is kept only if it compiles
to that same text.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from acn.query.string_filters import is_sound
from acn.query.tree import Aspect, Description, Fit, IllTyped, Is, Matches, Range, StringFilter
from acn.query.typed import MAX_TYPED, is_bound
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import DATE, DATE_TIME, INTEGER, STRING, YEAR, year_literal
from acn.schema.labelling import Labelling
from acn.sparql.conditions import equals, fits, string_test, within
from acn.sparql.ill_typed import ill_typed
from acn.sparql.importing.filters import Test
from acn.sparql.importing.parsing import parse_group
from acn.sparql.importing.syntax import (
    Apply,
    Constraint,
    Element,
    Exists,
    Formula,
    Group,
    OrderCondition,
    Select,
    Union,
    Var,
    inside,
    mentioned,
)
from acn.sparql.labelling import Words, label_search, label_sort_key, label_test
from acn.sparql.pattern import any_term
from acn.sparql.writer import Writer

_GUARDS = ("isNumeric", "isLiteral", "isBlank", "COALESCE")


class Idioms:
    def __init__(self, labelling: Labelling) -> None:
        self._labelling, self._writer = labelling, Writer()

    def test(self, formula: Formula) -> Test | None:
        """The variable and description from which we would generate this FILTER, if any."""
        vars = mentioned(formula)
        if not vars or any(var.is_blank for var in vars):
            return None
        node, label = f"?{vars[0].name}", f"?{vars[-1].name}"
        if isinstance(formula, Exists):
            is_ours = len(vars) <= 2 and label.startswith("?_label")
            guesses = self._of_labels(formula, node, label) if is_ours else iter(())
        else:
            is_guarded = any(call.function in _GUARDS for call in _calls(formula))
            guesses = self._of_values(formula, node) if is_guarded else iter(())
        for description, text in itertools.islice(guesses, 40):
            if parse_group(f"FILTER({text})").elements == (Constraint(formula),):
                return vars[0], description
        return None

    def search(self, union: Union) -> Test | None:
        """The variable and `Matches` from which we would generate this search by words, if any."""
        vars, words = mentioned(union), _words(union.groups[0])
        if words and len(vars) > 1 and vars[1].name.startswith("_label"):
            node, label = (f"?{var.name}" for var in vars[:2])
            lines = label_search(
                self._labelling, self._writer, node, label, Words(words), any_term(node)
            )
            if _parsed(lines) == (union,):
                return vars[0], Matches(words)
        return None

    def without_sort_keys(self, select: Select) -> Select:
        """The query with each generated label key removed, and its sort marked as alphabetical."""
        elements, keys = select.where.elements, list(select.order)
        for key in select.order:
            if not isinstance(key.formula, Var) or not key.formula.name.endswith("_key"):
                continue
            name = key.formula.name.removesuffix("_key")
            guard = f'BIND(COALESCE(?{name}, "") AS ?{name}_known)'
            for node, before in ((f"?{name}", []), (f"?{name}_known", [guard])) if name else ():
                generated = _parsed(
                    before + label_sort_key(self._labelling, self._writer, node, f"?{name}_key")
                )
                rest = tuple(element for element in elements if element not in generated)
                numbers_first = OrderCondition(Apply("isNumeric", (key.formula,)), descending=True)
                others = (rest, select.head)
                if len(rest) + len(generated) == len(elements) and key.formula not in mentioned(
                    others
                ):
                    by_label = OrderCondition(Var(name), key.descending, alphabetical=True)
                    keys = [by_label if k == key else k for k in keys if k != numbers_first]
                    elements = rest
        return replace(select, where=Group(elements), order=tuple(keys))

    def _of_labels(
        self, formula: Exists, node: str, label: str
    ) -> Iterator[tuple[Description, str]]:
        writer, matches = self._writer, partial(label_test, self._labelling)
        if words := _words(formula):
            lines = matches(writer, node, label, lambda text: Words(words).test(writer, text))
            yield Matches(words), "\n".join(lines)
        for guess in _string_filters(formula, [Aspect.LABEL]):
            lines = matches(writer, node, label, lambda text: fits(writer, text, guess))  # noqa: B023
            yield guess, "\n".join(lines)

    def _of_values(self, formula: Formula, node: str) -> Iterator[tuple[Description, str]]:
        if any(call.function == "CONCAT" for call in _calls(formula)):
            yield IllTyped(), ill_typed(self._writer, node)
        limits = {
            call.function: last
            for call in _calls(formula)
            if call.function in ("=", "<", "<=", ">", ">=")
            and isinstance(last := call.arguments[1], Literal)
        }
        if "=" in limits:
            yield Is(limits["="]), equals(self._writer, node, limits["="])
        low, high = (limits.get(s) or limits.get(f"{s}=") or limits.get("=") for s in "><")
        for scale in (INTEGER, YEAR, DATE, DATE_TIME) if limits else ():
            ends = [end and _on_scale(end, scale) for end in (low, high)]
            if all(is_bound(end, like=scale) for end in ends if end):
                bounds = Range(ends[0], ends[1], ">" in limits, "<" in limits)
                yield bounds, within(self._writer, node, bounds)
        for guess in _string_filters(
            formula, [aspect for aspect in Aspect if aspect != Aspect.LABEL]
        ):
            yield guess, string_test(self._writer, node, guess)


def _parsed(lines: Sequence[str]) -> tuple[Element, ...]:
    return parse_group("\n".join(lines)).elements


def _calls(part: object) -> list[Apply]:
    return [inner for inner in inside(part) if isinstance(inner, Apply)]


def _on_scale(limit: Literal, scale: str) -> Literal:
    if scale == YEAR and re.fullmatch(r"-?[0-9]{1,9}", limit.value):
        return year_literal(int(limit.value))
    return Literal(limit.value, DATE) if scale == DATE and limit.datatype == STRING else limit


def _string_filters(formula: Formula, aspects: Sequence[Aspect]) -> Iterator[StringFilter]:
    """Each string filter that the formula may come from.

    The filter's text is the formula's last constant, not counting a REGEX flag.
    """
    constants = [inner for inner in inside(formula) if isinstance(inner, Iri | Literal)]
    calls = {call.function: call for call in _calls(formula)}
    is_flagged = "REGEX" in calls and len(calls["REGEX"].arguments) > 2
    any_case = is_flagged or "LCASE" in calls
    for constant in constants[-1 - is_flagged :][:1]:
        for aspect, fit in itertools.product(aspects, Fit):
            if is_sound(guess := StringFilter(aspect, fit, constant.value, any_case)):
                yield guess


def _words(part: object) -> str:
    """The searched words, recovered from the regular expressions in `part`."""
    patterns = (call.arguments[1] for call in _calls(part) if call.function == "REGEX")
    text = " ".join(pattern.value for pattern in patterns if isinstance(pattern, Literal))
    text = re.sub(r"\\(.)|\|\[[^]]*\]\)|\(|\[(.)[^]]*\]", lambda m: m[1] or m[2] or "", text[:9999])
    return text if text.strip() and len(text) <= MAX_TYPED else ""
