"""Guesses in words and in SPARQL, with one request for all their labels."""

from collections.abc import Iterable, MutableMapping, Sequence
from dataclasses import replace
from typing import cast

from acn.completion.guessing import Guess, Guesses
from acn.completion.prediction import Prediction, Predictions, Reason
from acn.completion.rules import Rule, RuleFamily, X
from acn.completion.trees import Trees
from acn.jobs.deadline import check_deadline
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.language.statements import in_one, statements
from acn.navigation.context import QueryContext
from acn.neighbors.counting import count_rows
from acn.neighbors.kernels.layout import DIFFERS, NONE
from acn.neighbors.wording import distinct_labels, lexicon_for
from acn.query.tree import Description, Variable, all_of, conjuncts
from acn.rdf.terms import GroundTerm, Iri, Term
from acn.rdf.values import is_compared_by_value


def worded(
    query_context: QueryContext,
    terms: Sequence[Term],
    node: int,
    guessed: Guesses,
    smoothing: float,
    known: MutableMapping[tuple[RuleFamily, Rule], Reason] | None = None,
) -> Predictions:
    """The guesses about a node as predictions, with their rules counted, worded and in SPARQL.

    `known` keeps the reasons from one question of a batch to the next.
    """
    guesses, entity = guessed.guesses, terms[node]
    known, given = {} if known is None else known, {r for guess in guesses for r in guess.rules}
    reasons = {pair[1]: known[pair] for pair in given if pair in known}
    families = {r: family for guess in guesses for family, r in guess.rules if r not in reasons}
    examples = {rule: Trees(terms, rule).examples() for rule in families}
    values, roots = [terms[guess.value] for guess in guesses], (q.root for q in examples.values())
    facts = [Trees(terms, g.rules[0][1]).fact(g.edge_label, g.value) for g in guesses]
    lexicon, notices = lexicon_for(query_context, [*roots, *facts], [entity, *values], {})
    counted = _recounted(query_context, terms, families)

    def reason(guessed_rule: Rule) -> Reason:
        check_deadline()
        rule, query = counted.get(guessed_rule, guessed_rule), examples[guessed_rule]
        trees = Trees(terms, rule)
        texts = (query_context.sparql(q, grammar_of(q, lexicon)) for q in (query, trees.cases()))
        counts = rule.confidence(smoothing), rule.support, rule.cases, rule.exact
        sentence = _sentence(trees, lexicon, query_context.messages)
        return Reason(families[guessed_rule].kind, *counts, sentence, query, *texts)

    for rule, family in families.items():
        known[family, rule] = reasons[rule] = reason(rule)

    labels = distinct_labels(lexicon, [[entity], values], {})

    def prediction(guess: Guess, fact: Description) -> Prediction:
        return Prediction(
            entity=entity,
            property=Iri(terms[guess.edge_label >> 1].value),
            inverse=bool(guess.edge_label & 1),
            term=cast(GroundTerm, terms[guess.value]),
            confidence=guess.confidence,
            fact=_said(fact, lexicon),
            sentence=_said(fact, lexicon, labels[entity]),
            more_rules=guess.more_rules,
            rules=sorted((reasons[rule] for _, rule in guess.rules), key=lambda r: -r.confidence),
        )

    predictions = list(map(prediction, guesses, facts))
    return Predictions(
        predictions, guessed.complete, notices, labels, query_context.language, guessed.more
    )


def _recounted(
    query_context: QueryContext, terms: Sequence[Term], rules: Iterable[Rule]
) -> dict[Rule, Rule]:
    """The rules that the backend must count again, each with the backend's counts.

    The rule engine sees only a sample of an endpoint, and tells 2 from 2.0.
    """

    def is_doubtful(rule: Rule) -> bool:
        codes = {rule.entity, rule.value, *(element.constant for element in rule.body)} - {NONE}
        by_value = any(is_compared_by_value(terms[code]) for code in codes)
        return by_value or not query_context.backend.capabilities.has_graph

    trees = {rule: Trees(terms, rule) for rule in rules if is_doubtful(rule)}
    queries = [query for tree in trees.values() for query in (tree.examples(), tree.cases())]
    counts = count_rows(query_context, queries)
    check_deadline()
    return {
        rule: replace(rule, support=support.value, cases=cases.value, exact=True)
        if support.exact and cases.exact
        else replace(rule, exact=False)
        for rule, support, cases in zip(trees, counts[::2], counts[1::2], strict=True)
    }


def _said(description: Description, lexicon: Lexicon, name: str = "") -> str:
    """A description of a thing, as a whole clause if the thing has a name."""
    return in_one(statements(Variable(0, description), lexicon, name), lexicon, name)


def _sentence(trees: Trees, lexicon: Lexicon, messages: Messages) -> str:
    premise, conclusion, text = trees.premise(), trees.conclusion(), lexicon.speech.text
    if not trees.rule.body:
        [then] = statements(Variable(0, conclusion), lexicon)
        if not then.subject:
            return text("Anything in the graph {0}.", then.predicate)
        return text("Whatever X is, {0}.", _said(conclusion, lexicon, "X"))
    name = "X"
    if trees.subject == X and trees.rule.entity != NONE:
        name = lexicon.call(trees.terms[trees.rule.entity], {})
    if any(element.edge_label == DIFFERS for element in trees.rule.body):
        # Only a path has inequalities, and it is the first condition of its rule.
        path, *others = conjuncts(premise.description)
        *said, last = statements(replace(premise, description=path), lexicon, name)
        distinct = messages.gettext("{path} (all these being different)", path=last.predicate)
        said.append(last._replace(predicate=distinct))
        said += statements(replace(premise, description=all_of(others)), lexicon, name)
    else:
        said = statements(premise, lexicon, name)
    return text("If {0}, then {1}.", in_one(said, lexicon, name), _said(conclusion, lexicon, name))
