"""From a question's words to its likeliest trees, before the data has been asked about them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acn.asking import english
from acn.asking.class_graph import united
from acn.asking.english import FUNCTION_WORDS
from acn.asking.finishing import Plan, plans_of
from acn.asking.mentions import Mention, Noun
from acn.asking.names import Linker
from acn.asking.operators import operator_mentions
from acn.asking.parser import Parser
from acn.asking.sketch import NAME, NOUN, PLURAL, SAID, Node, Sketch
from acn.asking.survey import Survey, is_left_out, survey_of
from acn.asking.terms import hinted, term_mentions
from acn.asking.trees import Built, built
from acn.asking.words import Word, is_inflected_verb, lemma, words_of
from acn.backends.cache import Cache
from acn.backends.requests import Facets
from acn.navigation.context import QueryContext
from acn.query.aggregating import rooted_at
from acn.query.focus import Focus
from acn.query.scope import columns, is_empty
from acn.query.tree import Derived, Query, Same, Variable, all_of, all_parts, variable_paths
from acn.query.scope import fresh_id, is_dummy_root
from acn.rdf.terms import Iri

_MOST, _WIDTH, _MOST_ADDED = 40, 2.6, 15


class Candidate(NamedTuple):
    cost: float
    plan: Plan
    given: Variable | None
    """The pattern of the place that it refines."""
    tree: Built


class Question:
    """One question, with what its words may mean in a source."""

    def __init__(self, context: QueryContext, cache: Cache, text: str) -> None:
        self._context, self._text, self._said = context, text, words_of(text)
        words = [word.text for word in self._said]
        self.survey = survey = survey_of(context, cache)
        fits = survey.vocabulary.fits(words)
        operators = list(operator_mentions(survey, text, self._said))
        known = {at for fit in fits if fit.cost < 0.7 for at in range(fit.start, fit.end)}
        known |= {at for m in operators for at in range(m.start, m.end) if words[at].isalpha()}
        linker = Linker(context, text, self._said, known)
        classes, properties = self._unsurveyed(linker)
        if classes or properties:
            self.survey = survey = survey_of(context, cache, classes, properties)
            fits = survey.vocabulary.fits(words)
            operators = list(operator_mentions(survey, text, self._said))
        mentions = [*term_mentions(survey, words, fits), *operators, *linker.mentions(survey)]
        mentions = [m for m in mentions if not isinstance(m.meaning, Noun) or m.meaning.kinds]
        self._parser = Parser(survey, self._said, mentions, hinted(survey, words, fits))

    @property
    def unknown(self) -> list[str]:
        return self.words_at(sorted(self._parser.unknown))

    def words_at(self, positions: Sequence[int]) -> list[str]:
        return [
            self._text[word.start : word.end] for word in map(self._said.__getitem__, positions)
        ]

    def candidates(self, place: Query | None) -> list[Candidate]:
        starts: list[tuple[Sketch, Variable | None]] = [(Sketch(), None)]
        if place and not is_empty(place.root.description):
            refinements = list(self._refinements(place))
            if refinements and self._is_refinement():
                starts = refinements
            elif self._said[0].text not in ("what", "which", "who", "where", "when"):
                starts = [(Sketch(0.3), None), *((s.but(0.3), g) for s, g in refinements)]
        plans = [
            (plan, given)
            for start, given in starts
            for sketch in self._parser.sketches(start)
            for plan in plans_of(self._parser.joiner, sketch)
        ]
        plans.sort(key=lambda pair: pair[0].sketch.cost)
        if not plans or not self._is_understood(plans[0][0], plans[0][1] is not None):
            return []
        found: dict[Variable, Candidate] = {}
        for plan, given in plans:
            cost = plan.sketch.cost
            if len(found) == _MOST or (found and cost > next(iter(found.values())).cost + _WIDTH):
                break
            if self._is_understood(plan, given is not None):
                if tree := built(plan, self.survey.graph, given):
                    found.setdefault(tree.query.root, Candidate(cost, plan, given, tree))
        return list(found.values())

    def _unsurveyed(self, linker: Linker) -> tuple[list[Iri], list[Iri]]:
        """The classes and properties around the named things that the survey has left out."""
        graph, type = self.survey.graph, self._context.traits.schema.type
        if self._context.backend.capabilities.has_graph:
            return [], []
        things = linker.things
        classes = [iri for iri, thing in things.items() if type in thing.incoming]
        classes += (kind for thing in things.values() for kind in thing.classes)
        properties = [found.property for found in linker.found if found.property]
        properties += (p for thing in things.values() for p in (*thing.outgoing, *thing.incoming))

        def lacking(iris: Sequence[Iri], known: object) -> list[Iri]:
            new = (
                i for i in dict.fromkeys(iris) if i != type and not is_left_out(self._context, i)
            )
            return [iri for iri in new if not (graph.kind(iri) or graph.step(iri) is not None)]

        return lacking(classes, None)[:_MOST_ADDED], lacking(properties, None)[: 4 * _MOST_ADDED]

    def _is_refinement(self) -> bool:
        words = [word.text for word in self._said]
        is_anaphoric = {"those", "them", "these", "they"} & {*words[:5]}
        opening = (
            english.REFINING | english.PREPOSITIONS - {"for"} | {"and", "but", "whose", "that"}
        )
        return bool(is_anaphoric) or words[0] in opening or words[:3][-1] == "their"

    def _refinements(self, place: Query) -> Iterator[tuple[Sketch, Variable]]:
        """The place as the first node of a sketch: by its focus, or else by its first column."""
        graph, context, root = self.survey.graph, self._context, place.root
        shown = [Focus.of(place).variable, *columns(root)[:1]]
        for rank, id in enumerate(dict.fromkeys(v.id for v in shown if not is_dummy_root(v))):
            at = Focus.of(Query(root, variable_paths(root)[id]))
            index = context.backend.facets(Facets(at), context.budget.share(0.3))
            kinds = united(map(graph.kind, index.classes))
            for property in index.inverses if not kinds else ():
                kinds |= graph.starts(graph.step(property, True) or 0)
            has_table = any(isinstance(part, Derived) for part in all_parts(root))
            given = None if has_table else rooted_at(root, id)
            if has_table and is_dummy_root(root):
                given = Variable(fresh_id(root), all_of([Same(id), root.description]), hidden=True)
            if given:
                node = Node(kinds or graph.kind(None), marks=SAID | NOUN | PLURAL)
                yield Sketch(0.2 * rank, (node,), tip=0, answer=0), given

    def _is_understood(self, plan: Plan, refines: bool) -> bool:
        """Whether the words that a plan leaves out leave enough of the question."""
        parser, sketch = self._parser, plan.sketch
        words, skipped = parser.words, sketch.skipped
        content = [at for at, word in enumerate(words) if word not in FUNCTION_WORDS]
        if not skipped:
            return bool(content)
        if not plan.is_yes_or_no and sketch.nodes[sketch.answer].marks & NAME:
            return False
        if 2 * len(skipped) >= len(content) + refines:
            return False
        return not any(self._is_vital(at, at == content[0] if content else False) for at in skipped)

    def _is_vital(self, at: int, is_first: bool) -> bool:
        """Whether a word is a name, an operator, or the noun that is asked about."""
        parser = self._parser
        word, before = parser.words[at], parser.words[at - 1] if at else ""
        if word[0].isdigit():
            return before not in ("all", "the")
        if parser.is_marked(at) or word in english.NEGATIONS:
            return True
        is_last = at + 1 == len(parser.words) or parser.words[at + 1] in FUNCTION_WORDS
        if not is_last or is_inflected_verb(word):
            return False
        is_named = before in english.NAMING | {"of", "in", "from", "by", "for"}
        return is_named or (
            before in ("what", "which", "many", "the") and (is_first or before == "many")
        )
