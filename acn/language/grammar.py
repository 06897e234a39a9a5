"""A pattern tree as one sentence: its opening, its subqueries, and its remarks.

A remark is a part with a subject of its own, such as a filter, and so is no relative clause.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import cast

from acn.language.clauses import Clauses
from acn.language.formulas import SIGNS, Formulas
from acn.language.literals import language_name
from acn.language.naming import name_variables
from acn.language.ranges import range_words
from acn.language.sentence import GAP, Span, bracketed, plain, separated
from acn.language.shapes import (
    apposition,
    class_of,
    direct_class_of,
    is_kind,
    is_list,
    is_remark,
    resumed,
    split,
    way_of,
)
from acn.language.speech import Determiner, NounForm, Subject
from acn.language.unions import shared_variables
from acn.query.expressions import Call, Label, VariableRef
from acn.query.focus import Focus
from acn.query.repeats import repeating_variables, repeats_alternatives
from acn.query.scope import is_dummy_root, owners
from acn.query.tree import (
    Aggregate,
    AggregateFunction,
    Along,
    Alongside,
    And,
    Anything,
    Bind,
    Derived,
    Description,
    Filter,
    GroupBy,
    Has,
    Is,
    Located,
    Not,
    Optionally,
    Or,
    Range,
    Same,
    Sort,
    TopK,
    TreePath,
    Variable,
    all_parts,
    conjuncts,
    conjuncts_at,
    trail,
)
from acn.rdf.terms import Iri

_SORTS = {
    (False, False): "{0} from lowest to highest",
    (False, True): "{0} from highest to lowest",
    (True, False): "{0} from A to Z",
    (True, True): "{0} from Z to A",
}
_MOST_LANGUAGES = 4


class Grammar(Clauses):
    """Words the parts of one query."""

    def sentence(self) -> list[Span]:
        root = self._query.root
        if shared := next(shared_variables(root), None):
            moved = replace(self._query, root=shared.moved(root), focus=())
            spans = type(self)(moved, self._lexicon, self.names).sentence()
            return list(map(shared.restored, spans))
        match root.description:
            case Anything():
                return self._say("give me {0}", None, [Span(GAP, (), "gap")])
            case GroupBy(source, (), (Aggregate(AggregateFunction.EXISTS, _, answer),)) if (
                root.hidden and answer.description == Anything()
            ):
                spans = self._question(source)
            case _:
                spans = self._say("give me {0}", None, self._level(root, ()))
        each = [self.names[id].reference for id in self._repeating]
        each += [self._speech.text("alternative")] * repeats_alternatives(root)
        if each:
            spans += bracketed(self._say("once per {0}", None, self._speech.listed(each)), None)
        held = (part for part in conjuncts(root.description) if isinstance(part, TopK))
        if not any(top.order == self._query.order for top in held):
            for index, sort in enumerate(self._query.order):
                spans += self._say(", then by" if index else ", sorted by", None)
                spans.append(Span(self._sorting(sort), None, "operator"))
        return self._speech.joined(spans)

    def offer(self, description: Description) -> str:
        """A description as a suggestion: "a city", "that has a capital", "above 5"."""
        if isinstance(description, Is | Same) or class_of(description, self._schema):
            return self._plain(self._head(description, self._query.focus, (), "a"))
        if isinstance(description, Range):
            return range_words(description, self._lexicon)
        with self._about(self.names[self._focus.variable.id].noun):
            return self._plain(self._clause(description, (), whose=False))

    def subject_in_focus(self) -> str:
        """The noun for the values in focus. In a branch of an `or`, it is that branch's class."""
        focus = self._focus
        for parent, part in reversed(list(pairwise(focus.trail))):
            if part is focus.variable:
                break
            head, _ = split(conjuncts_at(cast(Description, part), ()), self._schema)
            if isinstance(parent, Or) and head and is_kind(head[1], self._schema):
                return self._class_noun(head[1])
        return self.names[focus.variable.id].reference

    def predicate(self, description: Description) -> str:
        """A description as what is said of a thing: "has as gender female"."""
        spans = self._clause(description, (), whose=False)
        if isinstance(description, Along) and way_of(description, self._schema):
            spans = self._that(description, (), False)
        if spans[:1] == self._relative_pronoun(()) and self._has_verb_first(description):
            return self._plain(spans[1:]).removeprefix(", ")
        return self._one(spans)

    def of_several(self, description: Description) -> tuple[str, str]:
        """A description in the plural, in two forms: "that have a port" and "have a port"."""
        with self._about("", plural=True):
            relative = self._clause(description, (), whose=False)
            return self._plain(relative), self.predicate(description)

    def _one(self, clause: list[Span]) -> str:
        phrase = "are ones {0}" if self._subject.plural else "is one {0}"
        return self._speech.text(phrase, self._plain(clause))

    def subject(self, determiner: Determiner = "every") -> str:
        """What the query asks for: "a city that has a port"."""
        return self._plain(self._level(self._query.root, (), determiner))

    def claim(self) -> str:
        """A tree whose root is a named thing, as a statement: "Spain has as neighbor France"."""
        return self._plain(self._claim(self._query.root, ()))

    def inverse_heading(self, property: Iri) -> str:
        """The heading for the things that have the property with a given value: "capital of"."""
        form = self._lexicon.form(property)
        words = self._lexicon.words(property, is_class=False)
        is_noun = isinstance(form, NounForm) and form.noun == words
        return self._speech.text("{0} of" if is_noun else "{0} in reverse", words)

    @cached_property
    def variables(self) -> dict[int, str]:
        """The words that SPARQL variables are named after. Ours stay in English, for scripts."""
        names = self.names
        if self._speech.code != "en":
            names = name_variables(self._query.root, self._lexicon.in_english())
        return {id: name.variable for id, name in names.items()}

    @cached_property
    def _focus(self) -> Focus:
        return Focus.of(self._query)

    @cached_property
    def _repeating(self) -> list[int]:
        return [variable.id for variable in repeating_variables(self._query.root)]

    def _plain(self, spans: Iterable[Span]) -> str:
        return plain(self._speech.joined(spans))

    def _sorting(self, sort: Sort) -> str:
        name = self.names[sort.variable]
        # A heading such as "flows into" is no noun.
        is_noun = name.heading == name.reference or name.heading.endswith(name.noun)
        key = name.heading if is_noun else self._speech.quoted(name.heading)
        return self._speech.text(_SORTS[sort.alphabetical, sort.descending], key)

    # The root and its subqueries

    def _level(
        self, root: Variable, path: TreePath, determiner: Determiner = "every"
    ) -> list[Span]:
        parts = conjuncts_at(root.description, (*path, 0))
        if not is_dummy_root(root):
            remarks = [located for located in parts if is_remark(located[1])]
            spans = self._phrase([p for p in parts if p not in remarks], path, determiner)
        else:
            tables = [located for located in parts if _is_table(located[1])]
            tables = tables or [located for located in parts if isinstance(located[1], Bind)][:1]
            remarks = [located for located in parts if located not in tables]
            spans = [] if tables else self._say("everything", None)
            for index, (at, table) in enumerate(tables):
                words = self._table(table, at, determiner, is_alone=len(tables) == 1)
                spans += self._say(", together with {0}", None, words) if index else words
        for languages, run in groupby(remarks, lambda located: _label_languages(located[1])):
            alike = list(run)
            spans += self._labels(alike, languages) if languages else self._remarks(alike)
        return spans

    def _remarks(self, remarks: Iterable[Located]) -> list[Span]:
        spans: list[Span] = []
        for at, remark in remarks:
            if isinstance(remark, Bind):
                spans += self._say(", with {0}", at, self._computed(remark, at), role="operator")
            elif isinstance(remark, Derived):
                spans += self._say(", together with {0}", None, self._table(remark, at))
            else:
                spans += self._say(", where {0}", at, self._statement(remark, at), role="operator")
        return spans

    def _labels(self, binds: Sequence[Located], languages: Sequence[str]) -> list[Span]:
        """Labels in the same languages: ", with the label of the lake and … (in French)"."""
        *others, last = (self._computed(cast(Bind, bind), at, tail=False) for at, bind in binds)
        words = separated(others, [Span(",", None)])
        words += [*self._say("and", None), *last] if others else last
        words += self._languages(languages, binds[-1][0])
        return self._say(", with {0}", binds[0][0], words, role="operator")

    def _languages(self, tags: Sequence[str], path: TreePath) -> list[Span]:
        names = [language_name(tag, self._speech.code) for tag in tags[:_MOST_LANGUAGES]]
        *others, last = names + [GAP] * (len(tags) > len(names))
        listed = self._speech.text("{0} or else {1}", ", ".join(others), last) if others else last
        return bracketed(self._say("in {0} #language", path, listed), path)

    def _table(
        self,
        part: Description,
        path: TreePath,
        determiner: Determiner = "every",
        is_alone: bool = False,
    ) -> list[Span]:
        if isinstance(part, Alongside):
            return self._noun(part.value, (*path, 0), determiner, False)
        if isinstance(part, Bind):
            return self._say("the value of {0}", path, self._computed(part, path))
        assert isinstance(part, Derived)
        spans = self._top_k(part, path) if isinstance(part, TopK) else self._group_by(part, path)
        return spans if is_alone else bracketed(spans, path)

    def _question(self, source: Variable) -> list[Span]:
        """The sentence that asks whether `source` has a row."""
        if claim := self._claim(source, (0, 0)):
            return self._say("is it true that {0}", (0, 1), claim) + self._say("?", (0,))
        asked, parts = self._level(source, (0, 0), "a"), conjuncts(source.description)
        if is_dummy_root(source) and any(isinstance(part, Derived) for part in parts):
            asked = self._say("a result for ({0})", (0,), asked)
        return self._say("is there {0}", (0, 1), asked) + self._say("?", (0,))

    def _claim(self, root: Variable, path: TreePath) -> list[Span]:
        """A statement about a named root: "the country Spain has as neighbor Italy"."""
        head, rest = self._split(root, path)
        if not (head and isinstance(head[1], Is)) or any(is_remark(part) for _, part in rest):
            return []
        kind = apposition(head[1], rest, self._schema)
        said = [located for located in rest if located is not kind]
        subject = self._phrase([head, kind] if kind else [head], path, "a") if said else []
        with self._about(self._class_noun(kind[1]) if kind else ""):
            return subject + self._predicates(said)

    # Groups and aggregates

    def _group_by(self, group_by: GroupBy, path: TreePath) -> list[Span]:
        keys = self._listed(group_by.keys)
        if counted := self._counted(group_by, path):
            return self._say("{0}, for each {1}", path, counted, keys) if keys else counted
        if nested := self._nested(group_by, path):
            return nested
        spans: list[Span] = []
        for index, aggregate in enumerate(group_by.aggregates, 1):
            if index > 1:
                is_last = index == len(group_by.aggregates)
                spans += self._say("and", path) if is_last else [Span(",", path)]
            spans += self._aggregate(group_by, aggregate, (*path, index))
        if not group_by.aggregates:
            phrase = "each combination of {0}" if len(group_by.keys) > 1 else "each distinct {0}"
            spans = [Span(self._speech.text(phrase, keys, about=keys), path, "operator")]
        elif keys:
            spans += self._say("for each {0}", path, keys, role="operator")
        return spans + self._source(group_by, path)

    def _source(self, group_by: GroupBy, path: TreePath) -> list[Span]:
        source = self._level(group_by.source, (*path, 0))
        if any(isinstance(part, GroupBy) for part in all_parts(group_by.source)):
            return self._say(", based on ({0})", path, source)
        return self._say(", across {0}", path, source)

    def _counted(self, group_by: GroupBy, path: TreePath) -> list[Span]:
        """The short wording of a plain count: "the number of cities that have a port"."""
        source, at, value = group_by.source, (*path, 0), (*path, 1)
        head, rest = self._split(source, at)
        if not (head and direct_class_of(head[1], self._schema)):
            return []
        match group_by.aggregates:
            case [Aggregate(AggregateFunction.COUNT, source.id, Variable(_, Anything()), ())]:
                if not any(is_remark(part) for _, part in rest):
                    noun = self._class_noun(head[1])
                    counted = [Span(self._speech.plural(noun), head[0], "class", value)]
                    number = self._say("number", value, role="operator")
                    of = [replace(s, also=value) for s in self._say("of {0} #count", at, counted)]
                    relatives = self._relatives(rest, at, False, noun, plural=True)
                    return self._say("the #count", path) + number + of + relatives
        return []

    def _nested(self, outer: GroupBy, path: TreePath) -> list[Span]:
        """The short wording of nested aggregates: "the average number of cities per country"."""
        inner, at = outer.source.description, (*path, 0, 0)
        if not (isinstance(inner, GroupBy) and is_dummy_root(outer.source) and inner.keys):
            return []
        match outer.keys, outer.aggregates, inner.aggregates:
            case (), (aggregate,), (used,) if aggregate.of == used.value.id:
                whole, part = (self.names[a.value.id].reference for a in (aggregate, used))
                before, middle, after = whole.partition(part)
                is_plain = isinstance(used.value.description, Anything)
                if not (middle and is_plain) or self._repetition(inner, used):
                    return []
                spans = [
                    Span(self._speech.article("the", whole), path),
                    Span(before.strip(), (*path, 1), "operator"),
                    Span(part, (*at, 1), "property", (*path, 1)),
                    Span(after.strip(), (*path, 1), "operator"),
                    *self._say("per {0}", at, self._listed(inner.keys), role="operator"),
                    *self._notes(outer, aggregate, (*path, 1)),
                ]
                return [span for span in spans if span.text] + self._source(inner, at)
        return []

    def _aggregate(self, group_by: GroupBy, aggregate: Aggregate, path: TreePath) -> list[Span]:
        name = self.names[aggregate.value.id].reference
        if aggregate.function == AggregateFunction.EXISTS:
            spans = self._say("whether there is any", path, role="property")
        else:
            is_sample = aggregate.function == AggregateFunction.SAMPLE
            spans = self._determined(name, path, "property", "a" if is_sample else "the", path)
        return spans + self._notes(group_by, aggregate, path)

    def _notes(self, group_by: GroupBy, aggregate: Aggregate, path: TreePath) -> list[Span]:
        note = self._repetition(group_by, aggregate)
        spans = bracketed([Span(note, path)], path) if note else []
        return spans + self._tests(aggregate.value, path)

    def _repetition(self, group_by: GroupBy, aggregate: Aggregate) -> str:
        """How often a value counts, where that is not what a reader would take for granted."""
        usual: Sequence[int] = ()
        adds_up = aggregate.function in (AggregateFunction.SUM, AggregateFunction.AVERAGE)
        if adds_up and aggregate.of is not None:
            if not aggregate.over:
                return self._speech.text("of distinct values")
            usual = owners(group_by.source, aggregate.of)
        elif aggregate.function not in (AggregateFunction.COUNT, AggregateFunction.LIST):
            return ""
        # A group has one value of each key, so those repeat nothing.
        idle = {*group_by.keys, aggregate.of}
        over = [id for id in aggregate.over if id not in idle]
        if set(over) == set(usual) - idle:
            return ""
        if not over:
            return self._speech.text("of distinct values")
        phrase = "one per {0}" if aggregate.of is None else "once per {0}"
        return self._speech.text(phrase, self._listed(over))

    def _tests(self, value: Variable, path: TreePath) -> list[Span]:
        """The tests on the result of an aggregate or a bind: "(above 50)"."""
        match value.description:
            case Anything():
                return []
            case Range() as bounds:
                words = range_words(bounds, self._lexicon)
                return bracketed([Span(words, (*path, 0), "value")], path)
            case description:
                with self._about(self.names[value.id].noun):
                    return self._aside(conjuncts_at(description, (*path, 0)), path)

    def _listed(self, ids: Sequence[int]) -> str:
        return self._speech.listed([self.names[id].reference for id in ids]) if ids else ""

    # Top-k cuts

    def _top_k(self, top: TopK, path: TreePath) -> list[Span]:
        text = self._speech.text
        ranks = f", {text('then')} ".join(map(self._rank, top.order))
        rows = self._rows(top)

        def first(count: int) -> str:
            number = self._speech.number(count)
            if not ranks:
                return text("the first one" if count == 1 else "the first {0}", number, about=rows)
            phrase = "the one with {1}" if count == 1 else "the {0} with {1}"
            return text(phrase, number, ranks, about=rows)

        if top.per:
            phrase = "keeping for each {0} those with {1}"
            words = text(phrase, self._listed(top.per), ranks, about=rows)
            if top.limit != 1:
                phrase = "keeping for each {0} {1}, ties included"
                words = text(phrase, self._listed(top.per), first(top.limit or 0))
        elif top.limit is None:
            words = text("skipping {0}", first(top.offset)) if top.offset else text("keeping all")
        elif top.offset:
            phrase = "the next one" if top.limit == 1 else "the next {0}"
            kept = text(phrase, self._speech.number(top.limit), about=rows)
            words = text("skipping {0} and keeping {1}", first(top.offset), kept)
        else:
            words = text("keeping {0}", first(top.limit))
        if over := [id for id in top.over if id not in self._repeating]:
            words += f" ({text('once per {0}', self._listed(over))})"
        source = self._level(top.source, (*path, 0))
        return [*source, Span(",", path), Span(words, path, "operator")]

    def _rows(self, top: TopK) -> str:
        """The noun that "the one" stands for."""
        source = top.source
        if isinstance(group_by := source.description, GroupBy) and len(group_by.keys) == 1:
            return self.names[group_by.keys[0]].noun
        return self._speech.text("row") if is_dummy_root(source) else self.names[source.id].noun

    def _rank(self, sort: Sort) -> str:
        name = self.names[sort.variable]
        extremes = (AggregateFunction.MINIMUM, AggregateFunction.MAXIMUM)
        is_extreme = any(
            aggregate.value.id == sort.variable and aggregate.function in extremes
            for part in all_parts(self._query.root)
            if isinstance(part, GroupBy)
            for aggregate in part.aggregates
        )
        if name.is_formula or is_extreme:
            phrase = "the highest value of {0}" if sort.descending else "the lowest value of {0}"
            return self._speech.text(phrase, self._speech.quoted(name.reference))
        phrase = "the highest {0}" if sort.descending else "the lowest {0}"
        return self._speech.text(phrase, name.reference, about=name.reference)

    # Remarks

    def _formulas(self, *, bare: bool = False) -> Formulas:
        return Formulas(self._speech, self.names.__getitem__, self._value, bare)

    def _computed(self, computed: Bind, path: TreePath, *, tail: bool = True) -> list[Span]:
        """A computed value. Without `tail`, the caller says in which languages a label is."""
        expression, whole, at = computed.expression, (*path, 0), (*path, 1)
        is_arithmetic = isinstance(expression, Call) and expression.function in SIGNS
        spans = self._formulas(bare=is_arithmetic).value(expression, whole)
        name = self.names[computed.value.id]
        is_named = name.reference != self._plain(self._formulas(bare=True).value(expression, ()))
        # The focus rests on the variable, and not on the whole expression.
        spans = [replace(s, path=at) if s.path == whole else replace(s, also=at) for s in spans]
        if tail and isinstance(expression, Label):
            spans += self._languages(expression.languages, at)
        if is_named and self._is_referred(computed.value):
            spans = self._say("{0} as {1}", at, spans, name.reference)
        return spans + self._tests(computed.value, at)

    def _is_referred(self, value: Variable) -> bool:
        """Whether the sentence names a computed value elsewhere."""
        used = {sort.variable for sort in self._query.order}
        for part in all_parts(self._query.root):
            match part:
                case VariableRef(variable) | Label(variable):
                    used.add(variable)
                case GroupBy(_, keys, aggregates):
                    used |= {*keys, *(a.of for a in aggregates if a.of is not None)}
                case TopK():
                    used |= {*part.per, *(sort.variable for sort in part.order)}
        return value.id in used

    def _statement(self, part: Description, path: TreePath) -> list[Span]:
        def inner(child: Description, index: int) -> list[Span]:
            spans = self._statement(child, (*path, index))
            return spans if isinstance(child, Anything) else bracketed(spans, (*path, index))

        match part:
            case Filter(expression):
                spans = self._formulas().test(expression, (*path, 0))
                return [replace(s, path=path) if s.path == (*path, 0) else s for s in spans]
            case Bind() | GroupBy() | TopK():
                return self._say("there is {0}", path, self._table(part, path))
            case Alongside(value) if same := resumed(part):
                return self._resumption(value, same, (*path, 0))
            case Alongside(value):
                return self._say("there is {0}", path, self._noun(value, (*path, 0), "a", False))
            case Not(child):
                return self._say("{0} is <not> true", path, inner(child, 0), negation=path)
            case Optionally(child):
                return self._say("optionally {0}", path, inner(child, 0), role="operator")
            case And(children) | Or(children):
                between = self._say("and" if isinstance(part, And) else "or", path, role="operator")
                return separated((inner(c, index) for index, c in enumerate(children)), between)
        return [Span(GAP, path, "gap")]

    def _resumption(self, value: Variable, same: Same, at: TreePath) -> list[Span]:
        """More about a variable that was named before: "that country has a capital"."""
        (same_at, _), *rest = conjuncts_at(value.description, (*at, 0))
        name = self.names[same.target].reference
        with self._about(name):
            return self._determined(name, same_at, "value", "that", at) + self._predicates(rest)

    def _about_own_value(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        if not (isinstance(part, Alongside) and (same := resumed(part))):
            return []
        root, at, name = self._query.root, (*path, 0), self.names[same.target]
        owner = next(p for p in reversed(trail(root, path)) if isinstance(p, Variable))
        links = (link for link in conjuncts(owner.description) if isinstance(link, Has))
        link = next((link for link in links if link.value.id == same.target), None)
        if (
            not link
            or link.inverse
            or self._lexicon.form(link.property) != NounForm(name.reference)
        ):
            return []
        (same_at, _), *rest = conjuncts_at(part.value.description, (*at, 0))
        noun = [Span(name.noun, same_at, "value")]
        with self._about(name.noun):
            opening = self._speech.say("whose {0}", at, noun, subject=Subject(name.noun))
            said = self._predicates(rest, closed and len(rest) == 1)
        return opening + said if len(rest) == 1 else bracketed(opening + said, path)

    def _predicates(self, parts: Sequence[Located], is_followed: bool = False) -> list[Span]:
        spans: list[Span] = []
        for index, (path, part) in enumerate(parts):
            closed = is_followed or index < len(parts) - 1
            spans += self._say("and", path[:-1], role="operator") if index else []
            if self._has_verb_first(part) or is_list(part, self._schema):
                spans += self._verb_phrase(part, path, None, closed)
            else:
                spans += self._being(self._phrase([(path, part)], path, "a", closed), path, None)
        return spans


def _label_languages(part: Description) -> tuple[str, ...]:
    match part:
        case Bind(Label(languages=languages)):
            return languages
    return ()


def _is_table(part: Description) -> bool:
    return isinstance(part, Derived) or (isinstance(part, Alongside) and not resumed(part))
