"""Short names for the variables of a tree: column headings, and words to refer back to them."""

from collections import Counter
from dataclasses import dataclass, replace

from acn.language.formulas import Formulas
from acn.language.lexicon import Lexicon
from acn.language.sentence import plain
from acn.language.shapes import class_of, direct_class_of, fact_of, listed_by, main_step
from acn.language.speech import NounForm
from acn.query.expressions import Call, Expression, completed
from acn.query.property_paths import KINDS
from acn.query.scope import (
    columns,
    computed_variables,
    is_determined,
    is_dummy_root,
    is_empty,
    owners,
)
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Bind,
    Derived,
    GroupBy,
    Has,
    InGraph,
    Part,
    Triple,
    TriplePosition,
    Variable,
    all_variables,
    children,
    conjuncts,
    disjuncts,
    variable_paths,
)

_ORDINALS = (
    "second {0}",
    "third {0}",
    "fourth {0}",
    "fifth {0}",
    "sixth {0}",
    "seventh {0}",
    "eighth {0}",
    "ninth {0}",
)
_AGGREGATES = {
    AggregateFunction.SUM: "total {0}",
    AggregateFunction.AVERAGE: "average {0}",
    AggregateFunction.MINIMUM: "lowest {0}",
    AggregateFunction.MAXIMUM: "highest {0}",
    AggregateFunction.SAMPLE: "sample {0}",
}
_SIGNS = {"+": "plus", "−": "minus", "×": "times", "÷": "per"}
_LONGEST_FORMULA = 44


@dataclass(frozen=True, slots=True)
class Name:
    noun: str
    """What the values are: "city"."""
    plural: str
    heading: str
    """The column's heading, unique in the tree: "second city"."""
    reference: str
    """The words that follow "the" to refer back to the variable, also unique in the tree."""
    variable: str
    """The heading with its signs in words, to name a SPARQL variable: "population per area"."""
    is_formula: bool = False
    """Whether the reference needs brackets within another formula."""


def name_variables(root: Variable, lexicon: Lexicon) -> dict[int, Name]:
    naming = _Naming(root, lexicon)
    made = computed_variables(root)
    # Columns take the plain names first, and computed values are named after the others.
    for noun in sorted((*columns(root), *all_variables(root)), key=lambda n: n.id in made):
        naming.name(noun.id)
    return naming.names


class _Naming:
    def __init__(self, root: Variable, lexicon: Lexicon) -> None:
        self._lexicon, self._speech = lexicon, lexicon.speech
        self._thing = self._speech.text("thing")
        self._positions: dict[int, tuple[Variable, Part | None, int | None]] = {}
        self._visit(root, None, None)
        self._headings: Counter[str] = Counter()
        self._references: Counter[str] = Counter()
        self._first_owner: dict[str, int | None] = {}
        self.names: dict[int, Name] = {}

    def _visit(self, part: Part, edge: Part | None, owner: int | None) -> None:
        if isinstance(part, Variable):
            self._positions[part.id] = part, edge, owner
            owner = None if _is_dummy_root(part, edge) else part.id
        for child in children(part):
            self._visit(child, part, None if isinstance(part, Derived | Bind) else owner)
        if isinstance(part, Has) and (fact := fact_of(part)):
            self._positions[fact.value.id] = fact.value, fact, owner

    def name(self, key: int) -> Name:
        if key in self.names or key not in self._positions:
            return self.names.get(key) or self._plainly(self._thing)
        # This stands in where a formula names its own value.
        self.names[key] = self._plainly(self._speech.text("result"))
        noun, edge, owner = self._positions[key]
        if _is_dummy_root(noun, edge):
            return self.names[key]
        if isinstance(edge, Bind):
            name = self._computed(noun, edge.expression)
        elif isinstance(edge, GroupBy) and noun is not edge.source:
            name = self._aggregated(edge, next(m for m in edge.aggregates if m.value is noun))
        else:
            name = self._linked(key, owner)
        heading = self._numbered(name.heading, self._headings)
        is_aggregate = isinstance(edge, GroupBy) and noun is not edge.source
        short = name.variable if is_aggregate and heading == name.heading else heading
        variable = " ".join(_SIGNS.get(word, word) for word in short.split(" "))
        reference = self._numbered(name.reference, self._references)
        self.names[key] = replace(name, heading=heading, reference=reference, variable=variable)
        return self.names[key]

    def _plainly(self, noun: str) -> Name:
        return Name(noun, self._speech.plural(noun), noun, noun, noun)

    def _linked(self, key: int, owner: int | None) -> Name:
        noun, heading = self._words(key)
        name = replace(self._plainly(noun), heading=heading)
        if self._first_owner.setdefault(heading, owner) != owner and heading == noun:
            holder = self._thing if owner is None else self._words(owner)[0]
            if holder != self._thing:
                definite = self._speech.determined("the", holder)
                owned = self._speech.text("{0}’s {1}", holder, noun, definite)
                return replace(name, heading=owned, reference=owned)
        return replace(name, reference=heading) if heading.endswith(noun) else name

    def _words(self, key: int) -> tuple[str, str]:
        """The noun for the values, and the heading of their column."""
        noun, edge, _ = self._positions[key]
        speech, kind, own, heading = self._speech, self._kind(noun), "", self._thing
        kinds = KINDS, self._lexicon.schema.kinds
        if (
            isinstance(edge, Along)
            and edge.property_path not in kinds
            and (step := main_step(edge.property_path))
        ):
            edge = Has(step.property, noun, step.inverse)
        match edge:
            case Has() if fact_of(edge):
                own = kind or fact_noun(edge, self._lexicon) or speech.text("statement")
            case Has(property, _, inverse):
                form = self._lexicon.form(property)
                if isinstance(form, NounForm):
                    own, heading = "" if inverse else form.noun, speech.text("{0} of", form.noun)
                elif inverse:
                    own = form.inverse_noun or ""
                else:
                    own, heading = speech.value_noun(form), form.name
            case Along(route) if route in kinds:
                own = speech.text("kind")
            case Along(route) if listed_by(route) is not None:
                own = kind or speech.text("item")
            case InGraph():
                own = speech.text("graph")
            case Triple(at, _, second):
                if [other for other in TriplePosition if other != at][noun is second] == 1:
                    own = speech.text("relation")
        if (noun.name or noun.hidden) and not (own or kind):
            own = self._role(noun)
        return own or kind or self._thing, own or kind or heading

    def _role(self, noun: Variable) -> str:
        """What a property calls its value, where the tree starts from that value."""
        links = (p for p in conjuncts(noun.description) if isinstance(p, Has) and p.inverse)
        forms = (self._lexicon.form(link.property) for link in links)
        return next((form.noun for form in forms if isinstance(form, NounForm)), "")

    def _kind(self, noun: Variable) -> str:
        """The noun's first class, or else its choice of two: "lake or sea"."""
        schema = self._lexicon.schema
        for part in sorted(
            conjuncts(noun.description), key=lambda p: not direct_class_of(p, schema)
        ):
            options = [option for option in disjuncts(part) if not is_empty(option)]
            classes = [self._lexicon.class_noun(c) for p in options if (c := class_of(p, schema))]
            if 0 < len(classes) == len(options) <= 2:
                return f" {self._speech.text('or')} ".join(classes)
        return ""

    def _computed(self, noun: Variable, expression: Expression) -> Name:
        def reference(key: int) -> tuple[str, bool]:
            return self.name(key).reference, self.name(key).is_formula

        speech, expression = self._speech, completed(expression)
        formulas = Formulas(speech, reference, self._lexicon.constant, bare=True)
        spans = formulas.value(expression, ())
        text, value = plain(speech.joined(spans)), self._plainly(speech.text("value"))
        if not isinstance(expression, Call) or len(text) > _LONGEST_FORMULA:
            text = speech.quoted(noun.name) if noun.name else speech.text("computed value")
            return replace(value, heading=text, reference=text)
        is_formula = len(expression.arguments) > 1 or not formulas.is_noun(expression)
        return replace(value, heading=text, reference=text, is_formula=is_formula)

    def _aggregated(self, group_by: GroupBy, aggregate: Aggregate) -> Name:
        speech = self._speech
        if aggregate.function == AggregateFunction.EXISTS:
            return self._plainly(speech.text("answer"))
        of = self._plainly(speech.text("row")) if aggregate.of is None else self.name(aggregate.of)
        text = f"({of.reference})" if of.is_formula else of.reference
        if aggregate.function in _AGGREGATES:
            name = self._plainly(speech.text(_AGGREGATES[aggregate.function], text, about=text))
            holder = _unsaid_holder(group_by, aggregate) if of.reference == of.noun else None
            if holder is None or (holders := self.name(holder)).noun == self._thing:
                return name
            whole = speech.text("{0} of the {1}", name.noun, holders.plural, about=holders.noun)
            return replace(name, heading=whole, reference=whole)
        if of.reference == of.noun:
            several = of.plural
        elif aggregate.of is not None and isinstance(self._positions[aggregate.of][1], Bind):
            several = speech.text("values of {0}", text)
        else:
            several = speech.plural(text)
        phrase = "number of {0}" if aggregate.function == AggregateFunction.COUNT else "list of {0}"
        return self._plainly(speech.text(phrase, several))

    def _numbered(self, text: str, seen: Counter[str]) -> str:
        before = seen[text]
        seen[text] += 1
        if 0 < before <= len(_ORDINALS):
            return self._speech.text(_ORDINALS[before - 1], text, about=text)
        return f"{text} {before + 1}" if before else text


def _unsaid_holder(group_by: GroupBy, aggregate: Aggregate) -> int | None:
    """The variable that has the aggregated values, unless a reader would assume that one.

    "The total population for each country" would not be read as that of its cities.
    """
    source = group_by.source
    if aggregate.of not in variable_paths(source) or not (
        holders := owners(source, aggregate.of or 0)
    ):
        return None
    holder = next(noun for noun in all_variables(source) if noun.id == holders[0])
    is_assumed = holder.id in group_by.keys if group_by.keys else holder is source
    if is_assumed or is_determined(holder) or holder.id in computed_variables(source):
        return None
    return None if is_dummy_root(source) and isinstance(source.description, Derived) else holder.id


def fact_noun(has: Has, lexicon: Lexicon) -> str:
    """What a property calls its n-ary facts, unless it only repeats the name of their value."""
    form, fact = lexicon.form(has.property), fact_of(has)
    is_own = fact is not None and not has.inverse and form != lexicon.form(fact.property)
    return form.noun if is_own and isinstance(form, NounForm) else ""


def _is_dummy_root(noun: Variable, edge: Part | None) -> bool:
    is_root = edge is None or (isinstance(edge, Derived) and edge.source is noun)
    return is_root and is_dummy_root(noun)
