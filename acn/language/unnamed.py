"""Words for the things that have no name: they are shown by the values that they hold."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TYPE_CHECKING

from acn.backends.blanks import Facts, items_of, value_of
from acn.language.claims import claim_text
from acn.language.class_expressions import class_expression
from acn.language.sentence import GAP
from acn.query.expressions import Type, type_of_term
from acn.rdf.ordering import TermKind, key_of
from acn.rdf.terms import Blank, Iri, Term, split_iri
from acn.rdf.vocabulary import FIRST
from acn.schema.nodes import is_unit_property, is_value_property

if TYPE_CHECKING:
    from acn.language.lexicon import Lexicon

_END = re.compile(r"(?i:start|begin|until|finish)|(^|[^a-z])(?i:end|from|to)|End|From|To$")
_SHOWN_FACTS, _SHOWN_ITEMS, _DEEPEST = 3, 20, 4


@dataclass(frozen=True, slots=True)
class Describer:
    lexicon: "Lexicon"
    depth: int = 0
    """How many unnamed nodes the one to describe is within."""

    def text(self, facts: Facts, head: str = "") -> str:
        """A node by its label or main value, or else by `head` or its class and a few values."""
        speech, is_a = self.lexicon.speech, self.lexicon.schema.type
        if text := self._own_words(facts):
            return text
        kinds = sorted(
            self.lexicon.class_noun(v) for p, v in facts if p == is_a and isinstance(v, Iri)
        )
        values = self._values(facts)
        if not (head or kinds or values):
            return speech.text("something unnamed")
        head = head or (speech.determined("a", kinds[0]) if kinds else speech.text("something"))
        return ", ".join([head, *values])

    def name(self, term: Term) -> str:
        """A value of the node, which may be unnamed itself."""
        facts = self.facts_of(term)
        if facts is None:
            return GAP if isinstance(term, Blank) else self.lexicon.name(term)
        inner = self.inner()
        if text := inner._own_words(facts):
            return text
        values = inner._values(facts)
        return f"({', '.join(values)})" if len(values) > 1 else "".join(values) or inner.text(facts)

    def facts_of(self, term: Term) -> Facts | None:
        """The facts of an unnamed value. Those that lie too deep count as unknown."""
        if term not in self.lexicon.nodes:
            return None
        return self.lexicon.nodes[term] if self.depth < _DEEPEST else ()

    def in_order(self, facts: Facts) -> Facts:
        return sorted(facts, key=self._order)

    def inner(self) -> "Describer":
        return replace(self, depth=self.depth + 1)

    def _own_words(self, facts: Facts) -> str | None:
        """The words for a node with a label, or of a shape that has its own."""
        lexicon = self.lexicon
        if label := lexicon.label_in(facts):
            return label
        if value_of(facts, FIRST):
            items, is_whole = items_of(facts, lexicon.nodes, _SHOWN_ITEMS)
            return ", ".join([*map(self.name, items), *[GAP] * (not is_whole)])
        if text := class_expression(facts, self) or claim_text(facts, self):
            return text
        amounts = [fact for fact in facts if is_value_property(fact[0])]
        if not amounts:
            return None
        units = [fact for fact in facts if is_unit_property(fact[0])]
        others = [f for f in facts if f not in (*amounts, *units) and self._is_named(f[1])]
        words = [", ".join(self.name(v) for _, v in amounts), *(self.name(v) for _, v in units[:1])]
        rest = self._values(others, with_properties=True)
        return " ".join([*words, *[f"({', '.join(rest)})"] * bool(rest)])

    def _is_named(self, value: Term) -> bool:
        """Whether a value says something, unlike a bare code from another vocabulary."""
        lexicon = self.lexicon
        if (
            isinstance(value, Iri)
            and value not in lexicon.labels.texts
            and value not in lexicon.nodes
        ):
            return not split_iri(value.value)[1].isdigit()
        return not isinstance(value, Blank) or bool(self.depth < 2 and self.facts_of(value))

    def _values(self, facts: Facts, *, with_properties: bool = False) -> list[str]:
        lexicon = self.lexicon
        said = [
            (property, value)
            for property, value in facts
            if property != lexicon.schema.type
            if not lexicon.schema.conventions.is_wikibase
            or not lexicon.schema.conventions.is_bookkeeping(property)
        ]
        values = [fact for fact in said if self._is_named(fact[1])]
        values = values or [fact for fact in said if not isinstance(fact[1], Blank)]
        return list(self._worded(self.in_order(values), with_properties))[:_SHOWN_FACTS]

    def _worded(self, facts: Facts, with_properties: bool) -> Iterator[str]:
        """Each value, after its property if it could be taken for another."""
        properties: dict[Type, set[Iri]] = defaultdict(set)
        for property, value in facts:
            properties[type_of_term(value)].add(property)
        for property, value in facts[:_SHOWN_FACTS]:
            kind = type_of_term(value)
            is_end = kind == Type.DATE and _END.search(split_iri(property.value)[1])
            if with_properties or is_end or len(properties[kind]) > 1:
                yield f"{self.lexicon.words(property, is_class=False)} {self.name(value)}"
            else:
                yield self.name(value)

    def _order(self, fact: tuple[Iri, Term]) -> tuple[int, Decimal | int, str, str]:
        """A sort key: names and dates, which identify a node, come before numbers."""
        property, value = fact
        kind, amount, _ = key_of(value)
        rank = {TermKind.TIME: 1, TermKind.NUMBER: 2}.get(kind, 0)
        return rank, amount if kind == TermKind.TIME else 0, property.value, str(value)
