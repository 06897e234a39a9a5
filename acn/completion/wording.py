"""Guesses in words and in SPARQL, with one request for all their labels."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from itertools import chain
from typing import cast

from acn.completion.guessing import Guess
from acn.completion.prediction import Prediction, Predictions, Reason
from acn.completion.rules import Rule, X
from acn.completion.trees import Trees
from acn.errors import QueryFailedError
from acn.jobs.deadline import check_deadline
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.navigation.context import QueryContext
from acn.neighbors.counting import MOST_COUNTED
from acn.neighbors.kernels.layout import DIFFERS, NONE
from acn.query.scope import iris
from acn.query.tree import Query, Variable, all_of, conjuncts
from acn.rdf.terms import GroundTerm, Iri, Term
from acn.rdf.values import is_compared_by_value


class RuleWording:
    def __init__(
        self, query_context: QueryContext, terms: Sequence[Term], smoothing: float
    ) -> None:
        self._query_context, self._terms, self._smoothing = query_context, terms, smoothing

    def predictions(self, node: int, guesses: list[Guess], complete: bool) -> Predictions:
        query_context, terms, notices = self._query_context, self._terms, []
        rules = {rule: family for guess in guesses for family, rule in guess.rules}
        examples = {rule: Trees(terms, rule).examples() for rule in rules}
        vocabulary, entities = zip(
            ([], []), *(iris(q.root) for q in examples.values()), strict=True
        )
        values = [terms[guess.value] for guess in guesses]
        try:
            lexicon = query_context.lexicon(
                chain(*vocabulary), chain([terms[node]], values, *entities)
            )
        except QueryFailedError as error:
            lexicon = query_context.unlabelled
            notices.append(
                query_context.messages.gettext("Labels are missing. {error}", error=error)
            )
        counted = self._recounted([rule for rule in rules if self._needs_recount(rule)])
        reasons = {
            rule: self._reason(counted.get(rule, rule), family.kind, examples[rule], lexicon)
            for rule, family in rules.items()
        }
        predictions = []
        for (label, value, confidence, supporting), term in zip(guesses, values, strict=True):
            fact = Trees(terms, supporting[0][1]).fact(label, value)
            prediction = Prediction(
                entity=terms[node],
                property=Iri(terms[label >> 1].value),
                inverse=bool(label & 1),
                term=cast(GroundTerm, term),
                confidence=confidence,
                fact=grammar_of(Query(Variable(0, fact)), lexicon).predicate(fact).strip(),
                rules=sorted(
                    (reasons[rule] for _, rule in supporting), key=lambda r: -r.confidence
                ),
            )
            predictions.append(prediction)
        hints = lexicon.hints(values)
        labels = {
            term: lexicon.call(term, {}) + (f" ({hints[term]})" if term in hints else "")
            for term in (terms[node], *values)
        }
        return Predictions(predictions, complete, notices, labels)

    def _needs_recount(self, rule: Rule) -> bool:
        """Whether the backend must count a rule again.

        The rule engine sees only a sample of an endpoint, and tells 2 from 2.0.
        """
        codes = {rule.entity, rule.value, *(element.constant for element in rule.body)} - {NONE}
        by_value = any(is_compared_by_value(self._terms[code]) for code in codes)
        return by_value or not self._query_context.backend.capabilities.has_graph

    def _recounted(self, rules: list[Rule]) -> dict[Rule, Rule]:
        query_context = self._query_context
        trees = [Trees(self._terms, rule) for rule in rules]
        queries = [
            query for rule_trees in trees for query in (rule_trees.examples(), rule_trees.cases())
        ]
        try:
            counts = query_context.backend.count(
                queries, MOST_COUNTED, query_context.budget.share(0.6)
            )
        except QueryFailedError:
            return {rule: replace(rule, exact=False) for rule in rules}
        return {
            rule: replace(rule, support=support.value, cases=cases.value, exact=True)
            if support.exact and cases.exact
            else replace(rule, exact=False)
            for rule, support, cases in zip(rules, counts[::2], counts[1::2], strict=True)
        }

    def _reason(self, rule: Rule, kind: str, examples: Query, lexicon: Lexicon) -> Reason:
        check_deadline()
        trees = Trees(self._terms, rule)
        texts = (
            self._query_context.sparql(q, grammar_of(q, lexicon)) for q in (examples, trees.cases())
        )
        counts = rule.confidence(self._smoothing), rule.support, rule.cases, rule.exact
        sentence = _sentence(trees, lexicon, self._query_context.messages)
        return Reason(kind, *counts, sentence, examples, *texts)


def _sentence(trees: Trees, lexicon: Lexicon, messages: Messages) -> str:
    premise, conclusion, text = trees.premise(), trees.conclusion(), lexicon.speech.text
    parts = conjuncts(premise.description) if trees.rule.body else ()
    grammar = grammar_of(Query(replace(premise, description=all_of([*parts, conclusion]))), lexicon)
    then, name = grammar.predicate(conclusion).strip(), "X"
    if not parts:
        return text("Anything in the graph {0}.", then)
    if trees.subject == X and trees.rule.entity != NONE:
        name = lexicon.call(trees.terms[trees.rule.entity], {})
    conditions = [grammar.predicate(part).strip() for part in parts]
    if any(element.label == DIFFERS for element in trees.rule.body):
        # Only a path has inequalities, and it is the first condition of its rule.
        conditions[0] = messages.gettext("{path} (all these being different)", path=conditions[0])
    given = reduce(partial(text, "{0}, and {1}"), conditions)
    return text("If {0} {1}, then {0} {2}.", name, given, then)
