"""Variables as noun phrases and descriptions as relative clauses, in any language.

Parentheses appear only where a clause could otherwise be read as describing the wrong noun.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import assert_never

from acn.language.lexicon import Lexicon
from acn.language.naming import fact_noun, name_variables, node_noun, way_back_words
from acn.language.property_paths import manner, path_words
from acn.language.ranges import range_words
from acn.language.sentence import GAP, Role, Span, bracketed
from acn.language.shapes import (
    apposition,
    class_of,
    direct_class_of,
    fact_of,
    is_amount,
    is_head,
    is_kind,
    is_list,
    is_name,
    is_remark,
    leads_to_kinds,
    listed_by,
    main_link,
    name_of,
    qualifiers_in,
    split,
    way_back,
    way_of,
)
from acn.language.speech import Determiner, Name, NounForm, Slot, Subject
from acn.language.string_filters import string_filter_words
from acn.query.expressions import Constant
from acn.query.relinking import is_not_deprecated
from acn.query.tree import (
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
    IllTyped,
    InGraph,
    Is,
    IsA,
    IsEntity,
    Located,
    Matches,
    Not,
    Optionally,
    Or,
    Query,
    Range,
    Same,
    StringFilter,
    TopK,
    TreePath,
    Triple,
    TriplePosition,
    Variable,
    conjuncts_at,
    disjuncts,
    walk,
)
from acn.rdf.terms import GroundTerm
from acn.schema.claims import role_of

_PRONOUNS = {"every": "everything", "no": "nothing", "any": "anything"}


class Clauses(ABC):
    """The phrases and clauses that all languages build alike.

    Two parameters recur. `closed` says that more words follow, which must not seem to continue the
    words being made. `negation` is the path of a `not` that is to be worded with the verb.
    """

    def __init__(
        self, query: Query, lexicon: Lexicon, names: dict[int, Name] | None = None
    ) -> None:
        self._query, self._lexicon, self._speech = query, lexicon, lexicon.speech
        self._schema, self._say = lexicon.schema, lexicon.speech.say
        self.names = names or name_variables(query.root, lexicon)
        parts = list(walk(query.root))
        self._paths = {part.id: path for path, part in parts if isinstance(part, Variable)}
        self._given_nouns = {
            path: self.names[id].noun for id, path in self._paths.items() if self.names[id].is_given
        }
        self._roots = {(), *((*path, 0) for path, part in parts if isinstance(part, Derived))}
        self._hints = lexicon.hints(p.term for _, p in parts if isinstance(p, Is | Constant))
        self._subject = Subject()

    # What each language does in its own way

    @abstractmethod
    def _link(
        self, has: Has, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        """The verb phrase of a property."""

    @abstractmethod
    def _with_manner(
        self, how: Span, spans: list[Span], has: Has, negation: TreePath | None
    ) -> list[Span]:
        """The verb phrase `spans` of a link, with a manner such as "directly or not" put in."""

    @abstractmethod
    def _optionally(self, path: TreePath, spans: list[Span]) -> list[Span]: ...

    @abstractmethod
    def _statement(self, part: Description, path: TreePath) -> list[Span]:
        """A part that has a subject of its own, as it follows "where"."""

    @abstractmethod
    def _about_own_value(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        """A branch that says more of a value of the described thing: "whose capital has a port"."""

    def _whose(self, has: Has, path: TreePath, closed: bool) -> list[Span]:
        """A whole clause, where a property has a better one than "that" and its verb phrase."""
        return []

    def _whose_node(
        self, noun: str, onward: Has | Along, path: TreePath, closed: bool
    ) -> list[Span]:
        """Likewise for a way through an unnamed node, which is called `noun`."""
        return []

    def _link_has_verb_first(self, has: Has) -> bool:
        return True

    def _nonrestrictive(self, spans: list[Span], starts: set[TreePath]) -> list[Span]:
        return spans

    # Words

    def _verb(
        self, phrase: str, path: TreePath, negation: TreePath | None, *slots: Slot
    ) -> list[Span]:
        return self._say(phrase, path, *slots, negation=negation, subject=self._subject)

    def _relative_pronoun(self, path: TreePath) -> list[Span]:
        return self._verb("that #relative", path, None)

    @contextmanager
    def _about(self, noun: str, plural: bool = False) -> Iterator[None]:
        outer, self._subject = self._subject, Subject(noun, plural)
        try:
            yield
        finally:
            self._subject = outer

    def _determined(
        self, noun: str, path: TreePath, role: Role, determiner: Determiner, owner: TreePath
    ) -> list[Span]:
        article = self._speech.article(determiner, noun)
        return [*([Span(article, owner)] if article else []), Span(noun, path, role)]

    def _value(self, term: GroundTerm) -> str:
        text = self._lexicon.constant(term)
        return f"{text} ({self._hints[term]})" if term in self._hints else text

    # Noun phrases

    def _split(self, variable: Variable, path: TreePath) -> tuple[Located | None, list[Located]]:
        return split(conjuncts_at(variable.description, (*path, 0)), self._schema)

    def _noun(
        self, value: Variable, at: TreePath, determiner: Determiner, closed: bool
    ) -> list[Span]:
        return self._phrase(conjuncts_at(value.description, (*at, 0)), at, determiner, closed)

    def _phrase(
        self,
        parts: Sequence[Located],
        owner: TreePath,
        determiner: Determiner,
        closed: bool = False,
    ) -> list[Span]:
        head, rest = split(parts, self._schema)
        if head is None and (noun := self._given_nouns.get(owner)):
            spans = self._determined(noun, owner, "property", determiner, owner)
            return spans + self._relatives(rest, owner, closed, noun)
        if len(parts) == 1 and (role := self._role(*parts[0], owner)):
            return self._role_phrase(*role, owner, determiner, closed)
        if head is None:
            spans = self._say(_PRONOUNS.get(determiner, "something"), owner)
            return spans + self._relatives(rest, owner, closed, "")
        if not is_name(head[1]):
            spans = self._head(head[1], head[0], owner, determiner)
            return spans + self._relatives(rest, owner, closed, self._class_noun(head[1]))
        # A lone value and its noun are the same words.
        lone = head[0] == (*owner, 0) and not rest and not isinstance(head[1], Or)
        spans = self._head(head[1], owner if lone else head[0], owner, determiner)
        if kind := apposition(head[1], rest, self._schema):
            rest.remove(kind)
            spans = self._head(kind[1], kind[0], owner, "the") + spans
        with self._about(self._class_noun(kind[1]) if kind else self._speech.text("thing")):
            return spans + self._aside(rest, owner)

    def _role(self, path: TreePath, part: Description, owner: TreePath) -> tuple[str, Has] | None:
        """The noun and the link, if a variable is only some noun of a named thing or of a role."""
        if not (isinstance(part, Has) and part.inverse and path == (*owner, 0)):
            return None
        form, at = self._lexicon.form(part.property), (*path, 0)
        if not isinstance(form, NounForm) or owner in self._given_nouns:
            return None
        if part.statement or qualifiers_in(part) is not None:
            return None
        is_anchored = name_of(part.value) or self._role((*at, 0), part.value.description, at)
        return (form.noun, part) if is_anchored else None

    def _role_phrase(
        self, noun: str, has: Has, owner: TreePath, determiner: Determiner, closed: bool
    ) -> list[Span]:
        """A variable called by its role: "the capital of Texas", "every member of ABBA"."""
        path = (*owner, 0)
        inner: Determiner = "a"
        if determiner != "no" and self._lexicon.is_definite(has.property):
            # "the population of every member of the EU"
            determiner, inner = "the", determiner
        of = self._say("of {0} #role", path, self._noun(has.value, (*path, 0), inner, closed))
        return self._determined(noun, owner, "property", determiner, owner) + of

    def _class_noun(self, kind: Description) -> str:
        """The noun of a class. For a choice of classes it is the last, which words agree with."""
        classes = (class_of(part, self._schema) for part in disjuncts(kind))
        return [self._lexicon.class_noun(iri) for iri in classes if iri][-1]

    def _aside(self, parts: Sequence[Located], owner: TreePath) -> list[Span]:
        """The clauses after a name, which do not restrict it: "Paris (which has a port)"."""
        notes, parts = self._annotations(parts)
        starts = {path for located in parts for path in _clause_paths(*located)}
        spans = self._nonrestrictive(self._clauses(parts, False), starts)
        return notes + (bracketed(spans, owner) if parts else [])

    def _annotations(self, parts: Sequence[Located]) -> tuple[list[Span], list[Located]]:
        """The words for the statements about the link to a value, and that value's other parts."""
        spans, others, noun = list[Span](), list[Located](), self._speech.text("statement")
        for path, part in parts:
            if (qualifiers := qualifiers_in(part)) is None:
                others.append((path, part))
                continue
            statement = self._determined(noun, (*path, 0), "class", "a", (*path, 0))
            with self._about(noun):
                statement += self._clauses([((*path, *at), q) for at, q in qualifiers], False)
            spans += self._say("{0} (in {1})", path, [], statement)
        return spans, others

    def _head(
        self, head: Description, path: TreePath, owner: TreePath, determiner: Determiner
    ) -> list[Span]:
        match head:
            case IsA() | Has() | Along():
                at = path if isinstance(head, IsA) else (*path, 0)
                spans = self._determined(self._class_noun(head), at, "class", determiner, owner)
                return spans + (self._say("(of any kind)", path) if isinstance(head, Along) else [])
            case Is(term):
                return [Span(self._value(term), path, "value")]
            case Same(target):
                reference = self.names[target].reference
                if self._paths[target] <= path:
                    text = self._speech.text("that same {0}", reference, about=reference)
                    return [Span(text, path, "value")]
                return [Span(self._speech.determined("the", reference), path, "value")]
            case Or(parts):
                spans = []
                for index, part in enumerate(parts):
                    if index == len(parts) - 1:
                        spans += self._say("or", path, role="operator")
                    elif index:
                        spans.append(Span(",", path))
                    # "every lake or sea", but "a lake or a sea".
                    article = determiner if not index or determiner == "a" else ""
                    spans += self._head(part, (*path, index), owner, article)
                return spans
            case _:
                return [Span(GAP, path, "gap")]

    def _common(
        self, noun: str, value: Variable, at: TreePath, determiner: Determiner, closed: bool
    ) -> list[Span]:
        """A value called by its property's noun: "a population above 5"."""
        parts = conjuncts_at(value.description, (*at, 0))
        head, rest = split(parts, self._schema)
        if head and self._repeats(noun, head[1]):
            spans = self._determined(noun, head[0], "class", determiner, at)
        else:
            spans, rest = self._determined(noun, at, "property", determiner, at), parts
        if rest and isinstance(first := rest[0][1], Range | Matches):
            if isinstance(first, Range):
                words = range_words(first, self._lexicon, after_noun=True)
            else:
                words = self._speech.text("matching {0}", self._speech.quoted(first.text))
            spans.append(Span(words, rest[0][0], "value"))
            rest = rest[1:]
        return spans + self._relatives(rest, at, closed, noun)

    def _common_or_named(
        self, noun: str, value: Variable, at: TreePath, determiner: Determiner, closed: bool
    ) -> list[Span]:
        if name_of(value):
            return self._noun(value, at, "a", closed)
        return self._common(noun, value, at, determiner, closed)

    def _repeats(self, noun: str, head: Description) -> bool:
        kind = direct_class_of(head, self._schema)
        return kind is not None and self._lexicon.class_noun(kind) == noun

    # Clauses

    def _relatives(
        self, parts: list[Located], owner: TreePath, closed: bool, noun: str, plural: bool = False
    ) -> list[Span]:
        """The clauses after a noun."""
        notes, parts = self._annotations(parts)
        nested = owner not in self._roots and bool(parts)
        several = len(parts) > 1 or any(is_list(part, self._schema) for _, part in parts)
        with self._about(noun, plural):
            if nested and (closed or several):
                return notes + bracketed(self._clauses(parts, False), owner)
            return notes + self._clauses(parts, closed)

    def _clauses(self, parts: Sequence[Located], closed: bool) -> list[Span]:
        spans: list[Span] = []
        for index, (path, part) in enumerate(parts):
            if index:
                spans += self._say("and", path[:-1], role="operator")
            elif isinstance(part, Anything):
                spans += self._relative_pronoun(path)
            if len(parts) > 1 and is_list(part, self._schema):
                spans += bracketed(self._clause(part, path), path)
            else:
                spans += self._clause(part, path, closed=closed or index < len(parts) - 1)
        return spans

    def _clause(
        self, part: Description, path: TreePath, *, closed: bool = False, whose: bool = True
    ) -> list[Span]:
        match part:
            case Anything():
                return [Span(GAP, path, "gap")]
            case And():
                return self._clauses(conjuncts_at(part, path), closed)
            case Or(parts) if is_list(part, self._schema):
                spans: list[Span] = []
                for index, branch in enumerate(parts):
                    spans += self._say("or", path, role="operator") if index else []
                    at = (*path, index)
                    if isinstance(branch, And):
                        spans += bracketed(self._clause(branch, at), at)
                    else:
                        is_closed = closed or index < len(parts) - 1
                        own = self._about_own_value(branch, at, is_closed)
                        spans += own or self._clause(branch, at, closed=is_closed)
                return spans
            case _ if is_remark(part):
                return self._verb("for which {0}", path, None, self._remark(part, path, closed))
            case Has() if whose and not (fact_of(part) or is_kind(part, self._schema)):
                return self._whose(part, path, closed) or self._that(part, path, closed)
            case Along() if way := way_of(part, self._schema):
                noun = node_noun(way[0], self._lexicon)
                return self._whose_node(noun, way[1], path, closed) or self._that(
                    part, path, closed
                )
            case Along(steps) if link := main_link(part, self._schema):
                is_bare = not manner(steps, self._lexicon, False)
                spans = self._whose(link, path, closed) if whose and is_bare else []
                return spans or self._that(link if is_bare else part, path, closed)
            case _:
                return self._that(part, path, closed)

    def _that(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        return self._relative_pronoun(path) + self._verb_phrase(part, path, None, closed)

    def _remark(self, part: Description, path: TreePath, closed: bool) -> list[Span]:
        spans = self._statement(part, path)
        return bracketed(spans, path) if closed else spans

    def _has_verb_first(self, part: Description) -> bool:
        match part:
            case Not(inner) | Optionally(inner) | InGraph(inner):
                return self._has_verb_first(inner)
            case _ if is_kind(part, self._schema):
                return True
            case Has():
                fact = fact_of(part)
                return self._has_verb_first(fact) if fact else self._link_has_verb_first(part)
            case Along() if link := main_link(part, self._schema):
                return self._link_has_verb_first(link)
        return True

    def _verb_phrase(
        self, part: Description, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        """What follows "that"."""

        def verb(phrase: str, *slots: Slot) -> list[Span]:
            return self._verb(phrase, path, negation, *slots)

        def value(text: str) -> list[Span]:
            return [Span(text, path, "value")]

        match part:
            case Has() if fact := fact_of(part):
                return self._fact(part, fact, path, negation)
            case _ if is_head(part, self._schema):
                return self._being(self._head(part, path, path, "a"), path, negation)
            case Has():
                return self._link(part, path, negation, closed)
            case Along():
                return self._along(part, path, negation, closed)
            case Triple():
                return self._triple(part, path, negation, closed)
            case InGraph(clause, graph):
                said = self._verb_phrase(clause, (*path, 0), negation, True)
                noun, determiner = self._speech.text("graph"), a_or_any(negation)
                source = self._common_or_named(noun, graph, (*path, 1), determiner, closed)
                return self._say("{0} according to {1}", path, said, source)
            case Alongside(other) if not is_remark(part):
                return verb("is <not> paired with {0}", self._noun(other, (*path, 0), "a", closed))
            case Alongside() | Filter() | Bind() | GroupBy() | TopK():
                return verb("is <not> such that {0}", self._remark(part, path, closed))
            case Range():
                return verb("is <not> {0} #range", value(range_words(part, self._lexicon)))
            case Matches(text):
                return verb("matches {0} || does <not> match {0}", value(self._speech.quoted(text)))
            case StringFilter():
                phrase, words = string_filter_words(part, self._lexicon)
                return verb(phrase, value(words))
            case IsEntity():
                noun = self._speech.text("entity")
                return self._being(self._determined(noun, path, "class", "a", path), path, negation)
            case IllTyped():
                return verb("is <not> {0}", value(self._speech.text("an invalid number or date")))
            case Not(inner) if negation is None:
                return self._verb_phrase(inner, (*path, 0), path, closed)
            case Optionally(inner) if negation is None:
                return self._optionally(path, self._verb_phrase(inner, (*path, 0), None, closed))
            case Anything():
                gap = [Span(GAP, path, "gap")]
                return gap if negation is None else self._being(gap, path, negation)
            case IsA() | Is() | Same() | And() | Or() | Not() | Optionally():
                something = self._phrase(conjuncts_at(part, path), path, "a", True)
                return self._being(something, path, negation)
            case _:
                assert_never(part)

    def _being(self, what: list[Span], path: TreePath, negation: TreePath | None) -> list[Span]:
        return self._verb("is <not> {0}", path, negation, what)

    def _possession(
        self, noun: str, value: Variable, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        at = (*path, 0)
        if not (name := name_of(value)):
            owned = self._common(noun, value, at, "a" if negation is None else "", closed)
            return self._verb("has <no> {0}", path, negation, owned)
        if is_amount(name):
            phrase = "has {0} of {1} || does <not> have {0} of {1}"
            owned = self._determined(noun, path, "property", "a", path)
        else:
            phrase = "has as {0} {1} || does <not> have as {0} {1}"
            owned = [Span(noun, path, "property")]
        return self._verb(phrase, path, negation, owned, self._noun(value, at, "a", closed))

    def _fact(self, has: Has, fact: Has, path: TreePath, negation: TreePath | None) -> list[Span]:
        """An n-ary fact, said of its owner, with its qualifiers in brackets."""
        at = (*path, 0)
        (first, _), *qualifiers = conjuncts_at(has.value.description, (*at, 0))
        kind = next((q for q in qualifiers if direct_class_of(q[1], self._schema)), None)
        name = self._class_noun(kind[1]) if kind else fact_noun(has, self._lexicon)
        noun, determiner = name or self._speech.text("statement"), a_or_any(negation)
        spans = self._determined(noun, kind[0] if kind else at, "class", determiner, at)
        # It goes without saying that deprecated statements are left out, but not that they count.
        if current := [q for q in qualifiers if is_not_deprecated(q[1])]:
            qualifiers.remove(current[0])
        elif role_of(has.property) == "" and not has.inverse:
            spans += self._say("of any rank", at)
        with self._about(noun):
            spans += self._clauses([other for other in qualifiers if other is not kind], False)
        claim = self._verb_phrase(fact, first, negation, True)
        return self._say("{0} (by {1})" if name else "{0} (in {1})", path, claim, spans)

    def _along(
        self, along: Along, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        property_path, value, at = along.property_path, along.value, (*path, 0)
        speech, determiner = self._speech, a_or_any(negation)
        if leads_to_kinds(along, self._schema):
            return self._possession(speech.text("kind"), value, path, negation, closed)
        if link := main_link(along, self._schema):
            how = Span(manner(property_path, self._lexicon, negation is not None), path, "operator")
            spans = self._link(link, path, negation, closed)
            return self._with_manner(how, spans, link, negation) if how.text else spans
        if way := way_of(along, self._schema):
            noun = node_noun(way[0], self._lexicon)
            owned = self._determined(noun, path, "property", "a" if negation is None else "", path)
            with self._about(noun):
                owned += self._clause(way[1], path, closed=closed, whose=False)
            return self._verb("has <no> {0}", path, negation, owned)
        if (steps := listed_by(property_path)) is None:
            words = [Span(path_words(property_path, self._lexicon), path, "property")]
            if back := way_back(along, self._schema):
                words = self._determined(
                    way_back_words(*back, self._lexicon), path, "property", "a", path
                )
            end = self._noun(value, at, determiner, closed)
            return self._verb("is <not> linked by {0} to {1}", path, negation, words, end)
        if not steps:
            return self._possession(speech.text("item"), value, path, negation, closed)
        form = self._lexicon.form(steps[0].property)
        items = speech.plural(form.noun) if isinstance(form, NounForm) else speech.quoted(form.name)
        item = self._common_or_named(speech.text("item"), value, at, determiner, closed)
        phrase = "has in its list of {0} {1} || does <not> have in its list of {0} {1}"
        return self._verb(phrase, path, negation, [Span(items, path, "property")], item)

    def _triple(
        self, triple: Triple, path: TreePath, negation: TreePath | None, closed: bool
    ) -> list[Span]:
        determiner, is_object = a_or_any(negation), triple.position == TriplePosition.OBJECT
        ends = [((*path, 0), triple.first), ((*path, 1), triple.second)]
        (at, first), (other_at, other) = ends[::-1] if is_object else ends
        if triple.position == TriplePosition.PREDICATE:
            phrase = "relates {0} to {1} || does <not> relate {0} to {1}"
            opening = self._noun(first, at, determiner, True)
        else:
            phrase = "has {0} to {1} || does <not> have {0} to {1}"
            if is_object:
                phrase = "has {0} from {1} || does <not> have {0} from {1}"
            if name_of(first):
                opening = self._say("the relation {0}", path, self._noun(first, at, "a", True))
            else:
                noun = self._speech.text("relation")
                parts = conjuncts_at(first.description, (*at, 0))
                opening = self._determined(noun, at, "property", determiner, at)
                opening += self._relatives(parts, at, True, noun)
        end = self._noun(other, other_at, determiner, closed)
        return self._verb(phrase, path, negation, opening, end)


def a_or_any(negation: TreePath | None) -> Determiner:
    return "a" if negation is None else "any"


def _clause_paths(path: TreePath, part: Description) -> list[TreePath]:
    """The paths at which the clauses of one variable start."""
    below = enumerate(part.parts) if isinstance(part, And | Or) else ()
    return [path, *(start for i, p in below for start in _clause_paths((*path, i), p))]
