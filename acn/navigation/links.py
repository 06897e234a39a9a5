"""Suggestions from the index: which insertions to offer, in which words and in which order."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from acn.backends.replies import Count, Index, ValueCounts
from acn.backends.requests import Facets
from acn.navigation.blanks import choice_of
from acn.navigation.facts import as_fact, is_background, is_roundabout, main_properties, rank_trials
from acn.navigation.findings import Findings
from acn.navigation.hierarchy import as_tree, leads_up
from acn.navigation.lists import list_separators
from acn.navigation.matching import Closeness
from acn.navigation.search import NO_MATCH, Match, best_match, better_of
from acn.navigation.shortcuts import Shortcut, applied
from acn.navigation.suggestion import Kind, LinkContext, NavigationLink
from acn.query.edits import Choose, Edit, Insert, apply
from acn.query.expressions import type_of_term
from acn.query.narrowing import climbed, may_be_denied
from acn.query.property_paths import PredicatePath
from acn.query.scope import iris, is_empty
from acn.query.tree import (
    Anything,
    Description,
    Has,
    Is,
    Matches,
    Not,
    Range,
    Same,
    Triple,
    TriplePosition,
    Variable,
    conjuncts,
)
from acn.rdf.folding import fold, has_words
from acn.rdf.terms import Blank, Iri, Literal, Term, can_be_named, split_iri
from acn.rdf.vocabulary import SUBCLASS
from acn.schema.owl import EXPRESSION_PROPERTIES

_LINKS: tuple[Kind, ...] = ("property", "inverse", "way")
_LEAST_FOR_ESTIMATE = 10


def most_frequent(counts: Mapping[Iri, int], limit: int) -> list[Iri]:
    """The `limit + 2` most frequent IRIs.

    One of them may be in the query already, and one more shows that the list goes on.
    """
    return sorted(counts, key=lambda iri: (-counts[iri], iri.value))[: limit + 2]


def candidates(counts: Mapping[Iri, int], request: Facets, index: Index) -> Iterable[Iri]:
    """The IRIs that may be listed. To search them or sort them by name, all are needed."""
    if request.search.text or request.by_name:
        return counts
    main = {iri: n for iri, n in counts.items() if not is_background(iri, request.focus, index)}
    others = {iri: count for iri, count in counts.items() if iri not in main}
    left = request.limit - len(main)
    return [
        *most_frequent(main, request.limit),
        *(most_frequent(others, left) if left > -2 else ()),
    ]


@dataclass(frozen=True, slots=True, eq=False)
class _Entry:
    link: Shortcut
    text: str
    count: Count
    is_plain: bool = False
    """Whether it comes from the index, and is one class or one triple."""


class Links:
    def __init__(self, request: Facets, context: LinkContext, found: Findings) -> None:
        self.found = found
        self.focus, self.search, self.by_name = request.focus, request.search, request.by_name
        self.index, self.grammar, self.lexicon = context.index, context.grammar, context.lexicon
        self.request, self.context = request, context

    def insertions(self) -> dict[Kind, Iterable[NavigationLink]]:
        """The suggestions of each kind, in order. Each is built only when it is asked for."""
        return {
            "filter": self._filters(),
            "class": self._vocabulary("class"),
            "property": self._vocabulary("property"),
            "inverse": self._vocabulary("inverse"),
            "way": self._vocabulary("way"),
            "variable": self._references(),
            "term": self._terms(),
            "operator": self._triples(),
        }

    def _filters(self) -> Iterator[NavigationLink]:
        for reading, count in sorted(self.index.filters.items(), key=lambda entry: -entry[1]):
            text = self.grammar.offer(reading)
            if count or self.index.exact or may_be_denied(self.focus):
                yield from self._offer("filter", self.search.text, text, Choose(reading), count)
            elif self._may_pass(reading) and (edited := apply(self.focus, Choose(reading))):
                yield NavigationLink("filter", self.search.text, text, edited, False, exact=False)

    def _may_pass(self, reading: Description) -> bool:
        """Whether this is a bound that values beyond a sample may pass, though none in it does."""
        bound = reading.low or reading.high if isinstance(reading, Range) else None
        return bound is not None and type_of_term(bound) in self.index.types

    @cached_property
    def _counts(self) -> dict[Kind, Mapping[Iri, int]]:
        index, conditions = self.index, conjuncts(self.focus.variable.description)
        # `apply` refuses a repeated `IsA` by itself, but not a repeated `Has` to a class.
        known = {index.schema.class_in(part) for part in conditions if isinstance(part, Has)}
        classes = {iri: count for iri, count in index.classes.items() if iri not in known}
        return {"class": classes, "property": index.properties, "inverse": index.inverses}

    @cached_property
    def _entries(self) -> dict[Kind, list[_Entry]]:
        """The classes and properties that may be listed, and the shortcuts among them."""
        entries: dict[Kind, list[_Entry]] = {kind: [] for kind in (*self._counts, *_LINKS)}
        probed, conventions = self.lexicon.labels.probes, self.index.schema.conventions
        for shortcut in self.found.shortcuts:
            count = probed.get(shortcut.probe) or shortcut.count
            direct = self._counts["class"].get(shortcut.term) if shortcut.term else None
            if count and count.value and not (shortcut.kind == "class" and count.value == direct):
                text = self.grammar.offer(shortcut.description)
                entries[shortcut.kind].append(_Entry(shortcut, text, count))
        for kind, counts in self._counts.items():
            for iri in candidates(counts, self.request, self.index):
                step = PredicatePath(iri, kind == "inverse")
                if kind == "class" or conventions.relation(step) == step:
                    description = self._description(kind, iri)
                    plain = Shortcut(kind, str(iri), description, (Insert(description),), iri)
                    count = Count(counts[iri], self.index.exact)
                    entries[kind].append(
                        _Entry(plain, self.grammar.offer(description), count, True)
                    )
        if not self.search.text:
            # Its inverse says the same in a word of its own.
            entries["inverse"] = [
                e for e in entries["inverse"] if e.link.term not in conventions.inverses
            ]
        return entries

    def _description(self, kind: Kind, iri: Iri) -> Description:
        if kind == "class":
            return self.index.schema.instance_of(iri)
        return Has(iri, Variable(0), inverse=kind == "inverse")

    def _vocabulary(self, kind: Kind) -> Iterator[NavigationLink]:
        entries, index = self._entries[kind], self.index
        rivals = entries if kind == "class" else [e for each in _LINKS for e in self._entries[each]]
        ways = {entry.text for entry in rivals if entry.link.first}
        behind = {
            e for e in rivals if e.link.term and is_background(e.link.term, self.focus, index)
        }
        # One that stands back needs a hint, but gives none to a namesake in front.
        uses = Counter(
            e.text for e in rivals if e not in behind and (e.link.first or e.text not in ways)
        )
        all_uses = Counter(e.text for e in rivals if e.is_plain)
        passed = {entry.link.first for entry in rivals}
        of_facts = main_properties(self.focus, index, self.lexicon) if kind == "property" else ()
        matches = {entry: self._match(entry) for entry in entries}

        def is_minor(entry: _Entry) -> bool:
            iri = entry.link.term
            if not (entry.is_plain and iri):
                return False
            is_passed = kind != "class" and PredicatePath(iri, kind == "inverse") in passed
            return is_passed or entry in behind

        def rank(entry: _Entry) -> tuple[object, ...]:
            link, match = entry.link, matches[entry]
            name = fold(self._words(link.term, kind) if link.term else entry.text)
            fit = max(match.closeness, Closeness.SINGULAR), match.slips
            relevance = () if self.by_name else (*fit, entry in behind, -entry.count.value)
            return *relevance, name, bool(link.term and is_roundabout(link.term)), link.value

        for entry in sorted(
            (e for e in entries if matches[e].closeness != Closeness.NONE), key=rank
        ):
            link, hint = entry.link, matches[entry].other_name
            if entry.text in ways and not link.first:
                address = self._telling(entry, rivals) if all_uses[entry.text] > 1 else ""
                hint = f"{address} {self.context.messages.gettext('with its details')}".strip()
            elif uses[entry.text] > 1 or (
                entry in behind and uses[entry.text] + all_uses[entry.text] > 1
            ):
                hint = self._telling(entry, rivals)
            offers = self._offer(
                kind, link.value, entry.text, link.edits, entry.count.value, link.term, hint
            )
            for offer in offers:
                is_sampled = not entry.is_plain and offer.estimate
                offer = replace(
                    offer,
                    exact=entry.count.exact,
                    is_minor=is_minor(entry),
                    rank=matches[entry].closeness,
                )
                offer = replace(offer, estimate=None) if is_sampled else offer
                yield self._as_fact(offer) if entry.is_plain and link.term in of_facts else offer

    def _telling(self, entry: _Entry, rivals: Iterable[_Entry]) -> str:
        """What tells a suggestion from the others that read like it."""
        link = entry.link
        nodes = self.index.schema.conventions.nodes
        twins = [r.link.first for r in rivals if r.text == entry.text and r.link.first in nodes]
        if link.first in nodes and len({nodes[t].kind for t in twins if t}) == len(twins):
            if link.first and (kind := nodes[link.first].kind):
                return self._words(kind, "class")
        if link.term is None:
            return "/".join(self.lexicon.address(iri) for iri in iris(link.description)[0])
        is_twin = any(
            r.link.term == link.term and r.text == entry.text and r != entry for r in rivals
        )
        if is_twin and not entry.is_plain:
            return self.context.messages.gettext("by a restriction")
        if link.kind == "inverse" and not entry.is_plain:
            return self.lexicon.speech.text("{0} in reverse", self._words(link.term, "property"))
        return self.lexicon.address(link.term)

    def _words(self, iri: Iri, kind: Kind) -> str:
        return self.lexicon.words(iri, is_class=kind == "class")

    def _as_fact(self, plain: NavigationLink) -> NavigationLink:
        """The suggestion as an n-ary fact, unless all the statements are deprecated.

        A fact leaves out deprecated statements, so the count is dropped where there may be some.
        """
        index = self.index
        kind = min((c for c, n in index.classes.items() if n == index.size), key=str, default=None)
        fact = replace(plain, query=as_fact(self.focus, plain.query, kind, index.schema))
        match [index.answered.get(tree) for tree in rank_trials(self.focus)]:
            case [] | [False, _]:
                return fact
            case [_, False]:
                return plain
            case answers:
                return replace(fact, count=None, safe=fact.safe and all(answers))

    def _match(self, entry: _Entry) -> Match:
        iri, typed, slips = entry.link.term, self.search.text, self.found.is_thorough
        if not typed or (iri and Is(iri) in self.search.readings):
            return Match(Closeness.WHOLE, False, 0)
        # Leaving out "that", which every clause starts with.
        names = [entry.text.removeprefix(self.lexicon.speech.text("that #relative") + " ")]
        said = (
            [iri]
            if iri
            else [*iris(entry.link.description)[0][-1:], *iris(entry.link.description)[1]]
        )
        for each in said:
            is_class = entry.link.kind == "class" or " a " in entry.link.value
            names += self.lexicon.words(each, is_class=is_class), self.lexicon.name(each)
            names.append(split_iri(each.value)[1])
        own = min(best_match(typed, name, slips=slips) for name in names)
        return better_of(own, self.found.matches.get(iri, NO_MATCH)) if iri else own

    def _references(self) -> Iterator[NavigationLink]:
        for variable, count in sorted(self.index.variables.items(), key=lambda entry: -entry[1]):
            name, text = self.context.variables[variable], self.grammar.offer(Same(variable))
            if count and has_words(text, self.search.text):
                yield from self._offer("variable", name, text, Insert(Same(variable)), count)

    def _terms(self) -> Iterator[NavigationLink]:
        if self.focus.variable.id in list_separators(self.focus.query):
            return  # The items of a list may come in another order next time.
        values = self.index.values
        if others := self.found.values.counts:
            values = replace(values, counts=values.counts | others)
        if others := self.index.elsewhere.counts:
            absent = {t: 0 for t in others if t not in values.counts and can_be_named(t)}
            values = replace(values, counts=values.counts | absent)
        counts, choices = self._choices(values)
        blanks = {term: values.blanks[term] for term in counts if isinstance(term, Blank)}
        hints = self.lexicon.hints_in_list(values.counts) | self.lexicon.blank_hints(blanks)
        terms = list(counts)
        matches = {term: self._match_of_value(term) for term in terms if self.search.text}
        if matches and not self.by_name:
            terms.sort(
                key=lambda term: (
                    matches[term][0],
                    isinstance(term, Literal),
                    term not in self.lexicon.labels.texts,
                    matches[term][:3],
                )
            )
            for term, match in matches.items():
                hints[term] = ", ".join(filter(None, (match.other_name, hints.get(term))))
        elif not self.by_name:
            terms = self._in_order(counts, values)
        depths = dict.fromkeys(terms, 0)
        if step := climbed(self.focus):
            # Above a class, blank nodes are the restrictions of OWL.
            terms = [t for t in terms if not (isinstance(t, Blank) and step.property == SUBCLASS)]
            depths = as_tree(terms, values.links, leads_up(step.property))
        for term, depth in depths.items():
            text, edit = self.lexicon.call(term, values.blanks), Choose(choices[term])
            hint = hints.get(term, "")
            for link in self._offer("term", str(term), text, edit, counts[term], term, hint, depth):
                yield replace(link, rank=matches[term].closeness) if term in matches else link

    def _in_order(self, counts: Mapping[Term, int], values: ValueCounts) -> list[Term]:
        """The commonest values first, those of one count by name, and class expressions last.

        Where a source cut the list by IRI, that order stays: by name it would seem to have gaps.
        """
        cut = min(counts.values(), default=0) if values.more and not values.is_cut_by_name else None
        are_entities = not any(isinstance(term, Literal) for term in counts)

        def rank(term: Term) -> tuple[bool, int, bool, str]:
            is_named = are_entities and isinstance(term, Iri) and counts[term] != cut
            facts = values.blanks.get(term, ()) if isinstance(term, Blank) else ()
            is_expression = any(property in EXPRESSION_PROPERTIES for property, _ in facts)
            is_blank = isinstance(term, Blank) and counts[term] != cut
            return is_expression, -counts[term], is_blank, fold(self.lexicon.name(term)) * is_named

        return sorted(counts, key=rank)

    def _match_of_value(self, term: Term) -> Match:
        """How a value fits the search. The source may have found it in another language."""
        if not all(isinstance(reading, Matches) for reading in self.search.readings):
            return Match(Closeness.WHOLE, False, 0)
        own = best_match(self.search.text, self.lexicon.name(term))
        other = self.found.matches.get(term, NO_MATCH) if isinstance(term, Iri) else NO_MATCH
        best = better_of(own, other)
        return best if best != NO_MATCH else Match(Closeness.WITHIN, True, 0)

    def _choices(self, values: ValueCounts) -> tuple[dict[Term, int], dict[Term, Description]]:
        """The count and description of each value. Blank nodes described alike come once."""
        counts: dict[Term, int] = {}
        firsts: dict[Description, Term] = {}
        for term, count in values.counts.items():
            if (description := choice_of(term, values.blanks)) and description not in firsts:
                firsts[description] = term
                alike = self.lexicon.labels.lookalikes.get(description)
                counts[term] = max(count, alike.value) if alike else count
        return counts, {term: description for description, term in firsts.items()}

    def _triples(self) -> Iterator[NavigationLink]:
        for name, position, fits in (
            ("triple", TriplePosition.SUBJECT, self.index.properties),
            ("inverse-triple", TriplePosition.OBJECT, self.index.inverses),
            ("triple-predicate", TriplePosition.PREDICATE, self.index.has_property),
        ):
            triple = Triple(position, Variable(0), Variable(1))
            text = self.grammar.offer(triple)
            if fits and has_words(f"{text} {name}", self.search.text):
                yield from self._offer("operator", name, text, Insert(triple), None)

    def _offer(
        self,
        kind: Kind,
        value: str,
        text: str,
        edit: Edit | tuple[Edit, ...],
        count: int | None,
        term: Term | None = None,
        hint: str = "",
        depth: int = 0,
    ) -> Iterator[NavigationLink]:
        edits = edit if isinstance(edit, tuple) else (edit,)
        if may_be_denied(self.focus):
            safe: bool | None = True
        else:
            safe = None if count == 0 else self._is_safe(kind, edits[0], count)
            safe = safe and self.focus.is_sheltered
        if safe is not None and (edited := applied(self.focus, edits)):
            count = count if kind == "filter" else self._within_limit(count)
            link = NavigationLink(
                kind, value, text, edited, safe, count, self.index.exact, term, hint
            )
            yield (
                replace(link, depth=depth, estimate=self._estimate(kind, count))
                if depth or self.index.scales
                else link
            )

    def _estimate(self, kind: Kind, count: int | None) -> int | None:
        scale = None if self.focus.enclosing_top_k else self.index.scales.get(kind)
        return round(count * scale) if scale and count and count >= _LEAST_FOR_ESTIMATE else None

    def _within_limit(self, count: int | None) -> int | None:
        """The count after a click inside a `TopK`: at most its limit, or `None` if unknown."""
        top = self.focus.enclosing_top_k
        if top is None or not count:
            return count
        return min(count, top.limit) if top.limit and not (top.per or top.offset) else None

    def _is_safe(self, kind: Kind, edit: Edit, count: int | None) -> bool | None:
        """Whether an insertion is sure to leave a row, or `None` if it is sure to leave none."""
        focus, index = self.focus, self.index
        negations = [above for above in focus.operators if isinstance(above, Not)]
        if not negations:
            return True
        if len(negations) > 1 or (isinstance(edit, Choose) and focus.value):
            return False
        if not is_empty(focus.part):
            # Negating a narrower condition excludes fewer rows.
            return self.context.has_rows
        if not (focus.parent == Not(Anything()) and index.exact and index.size and count):
            return False
        # The insertion is the whole content of the `not`, so the focus values without it remain.
        if kind == "term":
            is_constant = isinstance(edit, Choose) and isinstance(edit.description, Is)
            some_remain = is_constant and (len(index.values.counts) > 1 or index.values.more)
            none_remain = index.size == 1
        else:
            some_remain = count < index.size
            none_remain = count == index.size and kind != "variable"
        return None if none_remain and len(focus.operators) == 1 else some_remain
