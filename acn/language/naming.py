"""Short names for the variables of a tree: column headings, and words to refer back to them."""

import re
from collections import Counter
from dataclasses import replace
from typing import cast

from acn.language.formulas import Formulas
from acn.language.lexicon import Lexicon
from acn.language.sentence import plain
from acn.language.shapes import (
    class_of,
    direct_class_of,
    fact_of,
    leads_to_kinds,
    listed_by,
    main_link,
    qualifiers_in,
    way_of,
)
from acn.language.speech import Name, NounForm
from acn.language.unions import shared_variables
from acn.query.expressions import Call, Expression, Label, completed
from acn.query.property_paths import PredicatePath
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
    trail,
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


def name_variables(root: Variable, lexicon: Lexicon) -> dict[int, Name]:
    naming = _Naming(root, lexicon)
    made = computed_variables(root)

    def turn(variable: Variable) -> tuple[bool, bool]:
        return variable.id in made, variable.hidden and is_determined(variable)

    # Columns take the plain names first. Constants, aliases and computed values come last.
    for variable in sorted((*columns(root), *all_variables(root)), key=turn):
        naming.name(variable.id)
    return naming.names


class _Naming:
    def __init__(self, root: Variable, lexicon: Lexicon) -> None:
        self._lexicon, self._speech = lexicon, lexicon.speech
        self._thing = self._speech.text("thing")
        self._positions: dict[int, tuple[Variable, Part | None, int | None]] = {}
        self._visit(root, None, None)
        self._given: dict[int, str] = {}
        """The names in an imported query of the variables that the sentence refers back to."""
        for value, bind, _ in self._positions.values():
            if isinstance(bind, Bind) and isinstance(label := bind.expression, Label):
                stem = re.fullmatch("(.+?)(AltLabel|Label|Description)", value.name)
                own = (
                    self._positions[label.variable][0].name
                    if label.variable in self._positions
                    else ""
                )
                self._given[label.variable] = own or (stem[1] if stem else "")
        for shared in shared_variables(root):
            self._given[shared.variable.id] = shared.variable.name
            reference = cast(Variable, trail(root, shared.reference)[-1])
            _, edge, owner = self._positions[reference.id]
            if not isinstance(edge, Triple):
                self._positions[shared.variable.id] = shared.variable, edge, owner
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

    def name(self, id: int) -> Name:
        if id in self.names or id not in self._positions:
            return self.names.get(id) or self._plainly(self._thing)
        # This stands in where a formula names its own value.
        self.names[id] = self._plainly(self._speech.text("result"))
        variable, edge, owner = self._positions[id]
        if _is_dummy_root(variable, edge):
            return self.names[id]
        is_aggregate = isinstance(edge, GroupBy) and variable is not edge.source
        if isinstance(edge, Bind):
            name = self._computed(variable, edge.expression)
        elif isinstance(edge, GroupBy) and is_aggregate:
            name = self._aggregated(edge, next(a for a in edge.aggregates if a.value is variable))
        else:
            name = self._linked(id, owner)
        heading = self._numbered(name.heading, self._headings)
        short = name.variable if is_aggregate and heading == name.heading else heading
        spelt_out = " ".join(_SIGNS.get(word, word) for word in short.split(" "))
        reference = self._numbered(name.reference, self._references)
        self.names[id] = replace(name, heading=heading, reference=reference, variable=spelt_out)
        return self.names[id]

    def _plainly(self, noun: str) -> Name:
        return Name(noun, self._speech.plural(noun), noun, noun, noun)

    def _linked(self, id: int, owner: int | None) -> Name:
        noun, heading = self._words(id)
        if noun == self._thing and len(given := self._given.get(id, "")) > 2:
            return replace(self._plainly(self._speech.quoted(given)), is_given=True)
        name = replace(self._plainly(noun), heading=heading)
        if self._first_owner.setdefault(heading, owner) != owner and heading == noun:
            holder = self._thing if owner is None else self._words(owner)[0]
            if holder != self._thing:
                definite = self._speech.determined("the", holder)
                owned = self._speech.text("{0}’s {1}", holder, noun, definite)
                return replace(name, heading=owned, reference=owned)
        return replace(name, reference=heading) if heading.endswith(noun) else name

    def _words(self, id: int) -> tuple[str, str]:
        """The noun for the values, and the heading of their column."""
        variable, edge, _ = self._positions[id]
        speech, kind, noun, heading = self._speech, self._kind(variable), "", self._thing
        node = ""
        while isinstance(edge, Along) and (way := way_of(edge, self._lexicon.schema)):
            node, edge = node_noun(way[0], self._lexicon), way[1]
        if isinstance(edge, Along):
            edge = main_link(edge, self._lexicon.schema) or edge
        match edge:
            case Has() if qualifiers_in(edge) is not None:
                noun = speech.text("statement")
            case Has() if fact_of(edge):
                noun = kind or fact_noun(edge, self._lexicon) or speech.text("statement")
            case Has(property, _, inverse):
                form = self._lexicon.form(property)
                if isinstance(form, NounForm):
                    noun, heading = "" if inverse else form.noun, speech.text("{0} of", form.noun)
                elif inverse:
                    noun = form.inverse_noun or ""
                else:
                    noun, heading = speech.value_noun(form), form.name
            case Along() if leads_to_kinds(edge, self._lexicon.schema):
                noun = speech.text("kind")
            case Along(property_path) if listed_by(property_path) is not None:
                noun = kind or speech.text("item")
            case InGraph():
                noun = speech.text("graph")
            case Triple(at, _, second):
                if [other for other in TriplePosition if other != at][variable is second] == 1:
                    noun = speech.text("relation")
        if (variable.name or variable.hidden or _is_role(variable)) and not (noun or kind):
            noun = self._role(variable)
        if node and noun:
            return noun, speech.text("{0}’s {1}", node, noun, speech.determined("the", node))
        return noun or kind or self._thing, noun or kind or heading

    def _role(self, variable: Variable) -> str:
        """What a property calls its value, where the tree starts from that value."""
        links = (p for p in conjuncts(variable.description) if isinstance(p, Has) and p.inverse)
        forms = (self._lexicon.form(link.property) for link in links)
        return next((form.noun for form in forms if isinstance(form, NounForm)), "")

    def _kind(self, variable: Variable) -> str:
        """The variable's first class, or else its choice of two: "lake or sea"."""
        schema, conditions = self._lexicon.schema, conjuncts(variable.description)
        for part in sorted(conditions, key=lambda part: not direct_class_of(part, schema)):
            options = [option for option in disjuncts(part) if not is_empty(option)]
            classes = [self._lexicon.class_noun(c) for p in options if (c := class_of(p, schema))]
            if 0 < len(classes) == len(options) <= 2:
                return f" {self._speech.text('or')} ".join(classes)
        return ""

    def _computed(self, variable: Variable, expression: Expression) -> Name:
        speech, expression = self._speech, completed(expression)
        formulas = Formulas(speech, self.name, self._lexicon.constant, bare=True)
        spans = formulas.value(expression, ())
        text, value = plain(speech.joined(spans)), self._plainly(speech.text("value"))
        if not isinstance(expression, Call | Label) or len(text) > _LONGEST_FORMULA:
            text = speech.quoted(variable.name) if variable.name else speech.text("computed value")
            return replace(value, heading=text, reference=text)
        is_formula = isinstance(expression, Call) and (
            len(expression.arguments) > 1 or not formulas.is_noun(expression)
        )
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
    source, of = group_by.source, aggregate.of
    variables = {variable.id: variable for variable in all_variables(source)}
    if of not in variables or not (holders := owners(source, of)):
        return None
    holder = variables[holders[0]]
    is_assumed = holder.id in group_by.keys if group_by.keys else holder is source
    if is_assumed or is_determined(holder) or holder.id in computed_variables(source):
        return None
    return None if is_dummy_root(source) and isinstance(source.description, Derived) else holder.id


def fact_noun(has: Has, lexicon: Lexicon) -> str:
    """What a property calls its n-ary facts, unless it only repeats the name of their value."""
    form, fact = lexicon.form(has.property), fact_of(has)
    is_distinct = fact is not None and not has.inverse and form != lexicon.form(fact.property)
    if is_distinct and isinstance(form, NounForm):
        return form.noun
    nodes = lexicon.schema.conventions.nodes.get(PredicatePath(has.property, has.inverse))
    is_valued = fact is not None and fact.property == has.property
    return lexicon.class_noun(nodes.kind) if nodes and nodes.kind and not is_valued else ""


def node_noun(step: PredicatePath, lexicon: Lexicon) -> str:
    """What the unnamed nodes that a step leads to are called."""
    speech, form, nodes = (
        lexicon.speech,
        lexicon.form(step.property),
        lexicon.schema.conventions.nodes,
    )
    if isinstance(form, NounForm) and not step.inverse:
        is_role = step.property in nodes[step].properties
        return speech.text("{0} role", form.noun) if is_role else form.noun
    words = lexicon.words(step.property, is_class=False)
    if not (kind := nodes[step].kind):
        return speech.text("{0} record", speech.quoted(words))
    noun = lexicon.class_noun(kind)
    # A flight is one thing to its origin and another to its destination.
    rivals = (other for by, other in nodes.items() if by != step and other.kind == kind)
    is_clear = all(other.namespaces.isdisjoint(nodes[step].namespaces) for other in rivals)
    return noun if is_clear else speech.text("{0} (as {1})", noun, words)


def way_back_words(first: PredicatePath, last: PredicatePath, lexicon: Lexicon) -> str:
    """The node that a way back passes, and the part that the start has in it."""
    noun = node_noun(PredicatePath(last.property), lexicon)
    if first.property == last.property:
        return noun
    return f"{noun} ({lexicon.words(first.property, is_class=False)})"


def _is_dummy_root(variable: Variable, edge: Part | None) -> bool:
    is_root = edge is None or (isinstance(edge, Derived) and edge.source is variable)
    return is_root and is_dummy_root(variable)


def _is_role(variable: Variable) -> bool:
    """Whether a link of a variable leads back to a named thing: "the capital of Peru"."""
    links = (p for p in conjuncts(variable.description) if isinstance(p, Has) and p.inverse)
    return any(is_determined(link.value) or _is_role(link.value) for link in links)
