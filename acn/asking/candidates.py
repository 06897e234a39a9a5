"""From a question's words to its likeliest trees, before the data has been asked about them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acn.asking import english
from acn.asking.class_graph import united
from acn.asking.english import FUNCTION_WORDS
from acn.asking.finishing import Plan, plans_of
from acn.asking.joining import Joiner
from acn.asking.lookup import Lookup
from acn.asking.mentions import Noun
from acn.asking.names import Homonyms, described, name_mentions
from acn.asking.operators import operator_mentions
from acn.asking.parser import Parser
from acn.asking.scan import Scan
from acn.asking.sketch import NAME, NOUN, PLURAL, SAID, Node, Sketch
from acn.asking.survey import is_left_out, survey_of
from acn.asking.terms import hinted, term_mentions
from acn.asking.trees import Built, built
from acn.asking.words import Word, words_of
from acn.backends.cache import Cache
from acn.backends.requests import Facets
from acn.navigation.context import QueryContext
from acn.query.aggregating import rooted_at
from acn.query.focus import Focus
from acn.query.scope import columns, fresh_id, is_dummy_root, is_empty
from acn.query.tree import Derived, Query, Same, Variable, all_of, all_parts, variable_paths
from acn.rdf.terms import Iri

_MOST, _WIDTH, _MOST_ADDED, _STRAIN = 40, 2.6, 15, 1.2


class Candidate(NamedTuple):
    cost: float
    plan: Plan
    given: Variable | None
    """The pattern of the place that it refines."""
    tree: Built


def _with_key_last(said: list[Word]) -> list[Word]:
    """A question that opens with "for each country," as if it ended with that."""
    words = [word.text for word in said]
    if words[:1] in (["for"], ["in"]) and words[1:2] in (["each"], ["every"]):
        openings = (",", "how", "what", "which", "give", "show", "list", "find", "count")
        if end := next((at for at, word in enumerate(words) if word in openings), 0):
            return said[end + (words[end] == ",") :] + said[:end]
    return said


class Question:
    """One question, with what its words may mean in a source."""

    def __init__(self, context: QueryContext, cache: Cache, text: str) -> None:
        self._context, self._text, self._said = context, text, _with_key_last(words_of(text))
        words = [word.text for word in self._said]
        self.survey = survey = survey_of(context, cache)
        fits = survey.vocabulary.fits(words)
        operators = list(operator_mentions(survey, text, self._said))
        known = {at for fit in fits if fit.cost < 0.7 for at in range(fit.start, fit.end)}
        known |= {at for m in operators for at in range(m.start, m.end) if words[at].isalpha()}
        named = described(context, Lookup(context, text, self._said, known).found())
        classes, properties = self._unsurveyed(named)
        if classes or properties:
            self.survey = survey = survey_of(context, cache, classes, properties)
            fits = survey.vocabulary.fits(words)
            operators = list(operator_mentions(survey, text, self._said))
        mentions = [*term_mentions(survey, words, fits), *operators]
        mentions += name_mentions(survey, self._said, named)
        mentions = [m for m in mentions if not isinstance(m.meaning, Noun) or m.meaning.kinds]
        self._scan = Scan(self._said, mentions)
        self._joiner = Joiner(survey, hinted(survey, words, fits), self._scan.is_yes_or_no)
        self._parser = Parser(self._scan, self._joiner, mentions)

    @property
    def unknown(self) -> list[str]:
        return self.words_at(sorted(self._scan.unknown))

    def words_at(self, positions: Sequence[int]) -> list[str]:
        return [
            self._text[word.start : word.end] for word in map(self._said.__getitem__, positions)
        ]

    def candidates(self, place: Query | None) -> list[Candidate]:
        if self._scan.is_yes_or_no and self._scan.word(1) in ("all", "every", "only", "most"):
            return []  # That there is one such thing would be no answer.
        starts: list[tuple[Sketch, Variable | None]] = [(Sketch(), None)]
        is_refinement = self._is_refinement()
        is_new = self._said[0].text in ("what", "which", "who", "where", "when")
        if place and not is_empty(place.root.description) and (is_refinement or not is_new):
            refinements = list(self._refinements(place))
            if refinements and is_refinement:
                starts = [*refinements]
            elif not is_new:
                starts = [(Sketch(0.3), None), *((s.but(0.3), g) for s, g in refinements)]
        plans = [
            (plan, given)
            for start, given in starts
            for sketch in self._parser.sketches(start)
            for plan in plans_of(self._joiner, sketch)
        ]
        plans.sort(key=lambda pair: pair[0].sketch.cost)
        understood = [pair for pair in plans if self._is_understood(pair[0], bool(pair[1]))]
        # Where it takes far more to account for a word than to skip it, the word is not understood.
        if not understood or understood[0][0].sketch.cost > plans[0][0].sketch.cost + _STRAIN:
            return []
        found: dict[Variable, Candidate] = {}
        for plan, given in understood:
            cost = plan.sketch.cost
            if len(found) == _MOST or (found and cost > next(iter(found.values())).cost + _WIDTH):
                break
            if tree := built(plan, self.survey.graph, given):
                found.setdefault(tree.query.root, Candidate(cost, plan, given, tree))
        return list(found.values())

    def _unsurveyed(self, named: Sequence[Homonyms]) -> tuple[list[Iri], list[Iri]]:
        """The classes and properties around the named things that the survey has left out."""
        graph, type = self.survey.graph, self._context.traits.schema.type
        if self._context.backend.capabilities.has_graph:
            return [], []
        classes = [group.found[0].thing for group in named if (type, False) in group.edges]
        classes += (kind for group in named for kind in group.classes)
        properties = [group.found[0].property for group in named if not group.found[0].thing]
        properties += (property for group in named for property, _ in group.edges)

        def lacking(iris: Sequence[Iri | None]) -> list[Iri]:
            new = (iri for iri in dict.fromkeys(iris) if iri and iri != type)
            unknown = (iri for iri in new if not graph.kind(iri) and graph.step(iri) is None)
            return [iri for iri in unknown if not is_left_out(self._context, iri)]

        return lacking(classes)[:_MOST_ADDED], lacking(properties)[: 4 * _MOST_ADDED]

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
        sketch = plan.sketch
        content = sum(word not in FUNCTION_WORDS for word in self._scan.words)
        if not sketch.skipped:
            return bool(content)
        if not plan.is_yes_or_no and sketch.nodes[sketch.answer].marks & NAME:
            return False
        if 2 * (len(sketch.skipped) + sketch.is_loose) >= content + refines:
            return False
        return not any(map(self._scan.is_vital, sketch.skipped))
