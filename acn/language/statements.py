"""A pattern as a few plain statements, where one nest of relative clauses would not be readable.

A link that has no verb in its direction is said from its other end: "Lake Titicaca is located in
it". A variable that comes up again is called by its noun, as in "that neighbor", or by a letter.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, count, groupby, starmap
from typing import NamedTuple, TypeAlias, TypeGuard
from urllib.parse import quote

from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.naming import name_variables
from acn.language.shapes import class_of, is_kind, name_of, way_of, worded_step
from acn.language.speech import VerbForm
from acn.query.expressions import VariableRef
from acn.query.property_paths import (
    PredicatePath,
    PropertyPath,
    backwards,
    is_chain,
    parts_of,
    sequence,
)
from acn.query.relinking import link_by
from acn.query.tree import (
    Along,
    Alongside,
    Anything,
    Description,
    Has,
    Is,
    Query,
    Same,
    Variable,
    all_of,
    all_parts,
    all_variables,
    conjuncts,
)
from acn.rdf.terms import Iri

Link: TypeAlias = Has | Along
_Clause: TypeAlias = tuple[Description, int | None]
"""What is said of a subject, and the variable that is its value, if that is told of apart."""

_LETTERS = "XYZWVUTSRQ"
_LONGEST_CHAIN = 3
_SPARE = 10**9


class Statement(NamedTuple):
    subject: str
    """Empty for the root of the pattern."""
    predicate: str


def stand_in(words: str) -> Is:
    """A value that reads as these words, since an IRI without a label reads as its local name."""
    return Is(Iri(f"urn:x:{quote(words, safe='')}"))


def statements(
    root: Variable,
    lexicon: Lexicon,
    name: str = "",
    names: Mapping[int, str] | None = None,
    *,
    has_noun: bool = False,
) -> list[Statement]:
    """What a pattern says. The root is called `name`, or else "it", and others as in `names`.

    With `has_noun`, the root's class takes its simple clauses: "is a lake that has a depth".
    """
    return _Flattening(root, lexicon, name, names or {}).statements(has_noun)


def in_one(said: Sequence[Statement], lexicon: Lexicon, name: str = "") -> str:
    """The statements joined by "and". The root is named once for each run of its own."""
    texts = []
    for subject, run in groupby(said, lambda statement: statement.subject):
        predicates = [statement.predicate for statement in run]
        if subject:
            texts += [f"{subject} {predicate}" for predicate in predicates]
        else:
            texts.append(f"{name} {_series(predicates, lexicon)}".strip())
    return _series(texts, lexicon)


def _series(texts: Sequence[str], lexicon: Lexicon) -> str:
    *others, last = texts
    return lexicon.speech.text("{0}, and {1}", ", ".join(others), last) if others else last


def _path(link: Link) -> PropertyPath:
    return (
        link.property_path
        if isinstance(link, Along)
        else PredicatePath(link.property, link.inverse)
    )


def _reversed(link: Link) -> Link:
    if isinstance(link, Has):
        return replace(link, inverse=not link.inverse)
    return replace(link, property_path=backwards(link.property_path))


def _verb_of(link: Link, lexicon: Lexicon) -> VerbForm | None:
    step = worded_step(_path(link), lexicon.schema)
    form = lexicon.form(step.property) if step else None
    return form if isinstance(form, VerbForm) else None


def _lacks_verb(link: Link, lexicon: Lexicon) -> bool:
    """Whether a link can be said only with its value as the subject."""
    if step := worded_step(_path(link), lexicon.schema):
        verb = _verb_of(link, lexicon)
        return bool(
            step.inverse and verb and not (verb.inverse_noun or lexicon.speech.value_noun(verb))
        )
    first, last = (parts_of(_path(way))[0] for way in (link, _reversed(link)))
    nodes = lexicon.schema.conventions.nodes
    return is_chain(_path(link)) and first not in nodes and last in nodes


class _Flattening:
    def __init__(
        self, root: Variable, lexicon: Lexicon, name: str, names: Mapping[int, str]
    ) -> None:
        self._lexicon, self._speech, self._schema = lexicon, lexicon.speech, lexicon.schema
        self._kept = {*names, *(part.target for part in all_parts(root) if isinstance(part, Same))}
        """The variables that are spoken of more than once, or by a given name."""
        self._root = self._contracted(root)
        self._has_letters = bool(name)
        self._names = {root.id: name or self._speech.text("it #object")} | dict(names)
        self._mentions = {id: stand_in(words) for id, words in self._names.items()}
        """What each variable that was introduced is called from then on."""
        self._heads: dict[int, list[Description]] = defaultdict(list)
        self._said: dict[int, list[_Clause]] = {root.id: []}
        # In a rule, X and Y are the two ends of the conclusion.
        self._letters = chain(_LETTERS[2 if name else 0 :], (f"X{number}" for number in count(1)))

    def statements(self, has_noun: bool) -> list[Statement]:
        root = self._root
        if not self._is_conjunctive(root):
            grammar = grammar_of(Query(root), self._lexicon)
            return [Statement("", grammar.predicate(part)) for part in conjuncts(root.description)]
        self._flatten(root)
        self._uses = Counter(other for _, other in chain(*self._said.values()))
        for id in [id for id in self._said if not (self._uses[id] or self._said[id])]:
            self._said[id] = [(kind, None) for kind in self._heads.pop(id, [])]
        self._uses.update(id for id, clauses in self._said.items() if clauses)
        nouns = name_variables(root, self._lexicon)
        self._nouns = {v.id: nouns[v.id].noun for v in all_variables(root) if not name_of(v)}
        said = [Statement("", text) for text in self._about_root(has_noun)]
        for id, clauses in self._said.items():
            if clauses and id != root.id:
                subject = self._subject(id)
                said.append(Statement(subject, self._joined(clauses)))
        return said

    # From the tree to clauses by subject

    def _is_link(self, part: Description) -> TypeGuard[Link]:
        is_fact = isinstance(part, Has) and part.statement
        return isinstance(part, Has | Along) and not (is_fact or is_kind(part, self._schema))

    def _is_conjunctive(self, variable: Variable) -> bool:
        """Whether variables are referred to only as the values of links."""
        for part in conjuncts(variable.description):
            if self._is_link(part) or isinstance(part, Alongside):
                is_reference = isinstance(part.value.description, Same) and self._is_link(part)
                if not (is_reference or self._is_conjunctive(part.value)):
                    return False
            elif any(isinstance(inner, Same | VariableRef) for inner in all_parts(part)):
                return False
        return True

    def _contracted(self, variable: Variable) -> Variable:
        """The variable, with the two links at either side of an unnamed node as one way."""
        nodes, parts = self._schema.conventions.nodes, list[Description]()
        for part in conjuncts(variable.description) if nodes else ():
            if self._is_link(part):
                node = self._contracted(part.value)
                part, onward = replace(part, value=node), node.description
                if isinstance(part, Has) and self._is_link(onward) and node.id not in self._kept:
                    way = link_by(sequence(_path(part), _path(onward)), onward.value)
                    if _path(part) in nodes or _path(_reversed(onward)) in nodes:
                        part = way
            parts.append(part)
        return replace(variable, description=all_of(parts)) if nodes else variable

    def _is_simple(self, link: Link, most: int) -> bool:
        """Whether a link and all below it read as one chain of up to `most` relative clauses."""
        value = link.value
        if not most or _lacks_verb(link, self._lexicon) or value.id in self._kept:
            return False
        parts = conjuncts(value.description)
        links = [part for part in parts if self._is_link(part)]
        kinds = [part for part in parts if is_kind(part, self._schema)]
        if isinstance(value.description, Same) or len(kinds) > 1 or (links and name_of(value)):
            return False
        if links and kinds and not self._takes_noun(link):
            return False
        return len(links) <= 1 and all(self._is_simple(onward, most - 1) for onward in links)

    def _takes_noun(self, link: Link) -> bool:
        """Whether a link's value goes by its own class, and not by the property's noun."""
        step, verb = worded_step(_path(link), self._schema), _verb_of(link, self._lexicon)
        if step is None or verb is None:
            return step is not None and step.inverse
        return not (step.inverse or self._speech.value_noun(verb))

    def _flatten(self, variable: Variable) -> None:
        id, is_root = variable.id, variable is self._root
        self._said.setdefault(id, [])
        # Where letters are in use, they are easier to follow than a mix.
        most = 1 if self._has_letters and not is_root else _LONGEST_CHAIN
        for part in conjuncts(variable.description):
            if isinstance(part, Alongside):
                self._flatten(part.value)
            elif self._is_link(part) and not self._is_simple(part, most):
                self._add_link(id, part)
            elif isinstance(part, Is) and not is_root and id not in self._mentions:
                self._mentions[id] = part
            elif is_kind(part, self._schema) and not (id in self._names or self._heads[id]):
                self._heads[id].append(part)
            elif not isinstance(part, Anything):
                self._said[id].append((part, None))

    def _add_link(self, id: int, link: Link) -> None:
        value, back = link.value, _reversed(link)
        other = value.description.target if isinstance(value.description, Same) else value.id
        is_to_root = other == self._root.id and not _lacks_verb(back, self._lexicon)
        if is_to_root or _lacks_verb(link, self._lexicon):
            self._said.setdefault(other, []).append((back, id))
        else:
            self._said[id].append((link, other))
        if other == value.id:
            self._flatten(value)

    # Words

    def _about_root(self, has_noun: bool) -> Iterator[str]:
        clauses = self._said[self._root.id]
        if has_noun and any(class_of(part, self._schema) for part, _ in clauses):
            simple = [
                (part, other) for part, other in clauses if other is None and not self._nests(part)
            ]
            described = Variable(0, all_of([part for part, _ in simple]))
            if not name_of(described):
                noun = grammar_of(Query(described), self._lexicon).subject("a")
                yield self._speech.text("is {0} #member", noun)
                clauses = [clause for clause in clauses if clause not in simple]
        yield from (self._clause(part, other) for part, other in clauses)

    def _nests(self, part: Description) -> bool:
        return self._is_link(part) and any(map(self._is_link, conjuncts(part.value.description)))

    def _joined(self, clauses: list[_Clause]) -> str:
        """The clauses of one subject. One that ends in a relative clause needs a comma after it."""
        clauses = sorted(clauses, key=self._ends_in_clause)
        if both := self._both(clauses[:2]):
            texts = [both, *starmap(self._clause, clauses[2:])]
        else:
            texts = list(starmap(self._clause, clauses))
        if any(map(self._ends_in_clause, clauses[:-1])):
            return _series(texts, self._lexicon)
        return self._speech.listed(texts)

    def _ends_in_clause(self, clause: _Clause) -> bool:
        part, other = clause
        is_way = isinstance(part, Along) and way_of(part, self._schema) is not None
        return is_way or (other is None and self._nests(part))

    def _both(self, clauses: list[_Clause]) -> str:
        """Two links by one verb to known things as one: "is located in both it and that sea"."""
        links = [part for part, _ in clauses if self._is_link(part)]
        ends = [id for _, id in clauses if id is not None and id in self._mentions]
        if len(ends) < 2 or _path(links[0]) != _path(links[1]) or any(map(self._heads.get, ends)):
            return ""
        if not (verb := _verb_of(links[0], self._lexicon)) or self._speech.value_noun(verb):
            return ""
        names = (self._lexicon.constant(self._mentions[id].term) for id in ends)
        both = stand_in(self._speech.text("both {0} and {1}", *names))
        return self._predicate(replace(links[0], value=Variable(_SPARE, both)))

    def _predicate(self, part: Description) -> str:
        return grammar_of(Query(Variable(_SPARE + 1, part)), self._lexicon).predicate(part).strip()

    def _clause(self, part: Description, other: int | None) -> str:
        if other is None or not self._is_link(part):
            return self._predicate(part)
        link = part
        return self._mention(other, lambda value: self._predicate(replace(link, value=value)))

    def _subject(self, id: int) -> str:
        return self._mention(id, lambda value: grammar_of(Query(value), self._lexicon).subject("a"))

    def _mention(self, id: int, say: Callable[[Variable], str]) -> str:
        """The words that `say` makes of a variable, which its first use introduces."""
        head = self._heads.pop(id, [])
        if id not in self._mentions:
            text, noun = say(Variable(_SPARE, all_of(head))), self._nouns.get(id, "")
            if self._uses[id] == 1:
                return text
            is_bare = not (noun and noun in text) or noun == self._speech.text("thing")
            noun = self._speech.text("thing") if is_bare else noun
            if self._may_go_by(id, noun):
                self._mentions[id] = stand_in(self._speech.determined("that", noun))
                return text
            self._mentions[id] = stand_in(letter := next(self._letters))
            if is_bare and not (head or self._has_letters):
                return say(
                    Variable(_SPARE, stand_in(f"{self._speech.determined('a', noun)} {letter}"))
                )
        return say(Variable(_SPARE, all_of([self._mentions[id], *head])))

    def _may_go_by(self, id: int, noun: str) -> bool:
        """Whether "that" and the noun would point to this variable alone, and fit every verb."""
        if self._has_letters:
            return False
        if noun == self._speech.text("thing"):
            # Some languages have no other word for "it".
            if noun in self._names[self._root.id] or len(self._nouns) > 2:
                return False
        elif list(self._nouns.values()).count(noun) > 1:
            return False
        links = (part for part, other in chain(*self._said.values()) if other == id)
        verbs = [_verb_of(link, self._lexicon) for link in links if self._is_link(link)]
        return not any(verb and self._speech.value_noun(verb) for verb in verbs[1:])
