"""Reading a question in words: the likeliest trees, of which the data picks the best."""

import math
from collections.abc import Sequence
from dataclasses import replace

from acn.asking.candidates import Question
from acn.asking.checking import Answered, answered, pruned
from acn.asking.reading import Reading, Readings
from acn.asking.words import words_of
from acn.errors import InputError, Message
from acn.jobs.deadline import time_limit
from acn.language.grammars import grammar_of
from acn.language.lexicon import Lexicon
from acn.language.sentence import plain
from acn.navigation.context import QueryContext, variable_names_of
from acn.navigation.explorer import Explorer
from acn.query.permalink import encode
from acn.query.scope import columns, iris
from acn.query.tree import Query
from acn.rdf.terms import Literal, can_be_named
from acn.sparql.showing import ask_of

MOST_WORDS, MOST_CHARACTERS = 60, 2_000


def ask(
    explorer: Explorer, text: str, at: Query | None = None, language: str = "en", most: int = 3
) -> Readings:
    """Up to `most` readings of a question. Typed `at` a place, it may refine that place."""
    if len(text) > MOST_CHARACTERS or len(said := words_of(text)) > MOST_WORDS:
        raise InputError(Message("A question may have up to {most} words.", most=MOST_WORDS))
    if not said or not can_be_named(Literal(text)):
        return Readings([], [], question=text)
    with time_limit(explorer.timeout):
        context = explorer.context(language)
        question = Question(context, explorer.cache, text)
        tried, is_complete = pruned(context, question.candidates(at), most)
        best = answered(context, question.survey.graph, tried, most)
        lexicon, readings = _lexicon(context, best), dict[str, Reading]()
        for each in best:
            unused = question.words_at(each.candidate.plan.sketch.skipped)
            reading = _reading(context, lexicon, each, unused)
            readings.setdefault(reading.sentence, reading)
        return Readings(list(readings.values()), question.unknown, is_complete, question=text)


def _lexicon(context: QueryContext, best: Sequence[Answered]) -> Lexicon:
    """The words for some candidates, and for the answers of those that have one row."""
    if not best:
        return context.unlabelled
    used = [iris(candidate.tree.query.root) for candidate, _ in best]
    lone = [result for _, result in best if result and result.total == 1]
    terms = [*(e for _, some in used for e in some), *(t for r in lone for t in r.rows[0])]
    blanks = (result.blanks for result in lone)
    return context.lexicon([word for words, _ in used for word in words], terms, *blanks)


def _reading(
    context: QueryContext, lexicon: Lexicon, found: Answered, unused: list[str]
) -> Reading:
    (cost, plan, given, tree), result = found
    grammar = grammar_of(tree.query, lexicon)
    names = variable_names_of(tree.query, grammar)
    shown = [column.id for column in columns(tree.query.root)]
    answers = [id for id in tree.answers if id in shown] or shown[:1]
    reading = Reading(
        tree.query,
        plain(grammar.sentence()),
        context.sparql(tree.query, grammar, guards=not result or result.ill_typed != {}),
        encode(tree.query),
        [names[id] for id in answers],
        round(math.exp(-max(0, cost) / 10), 3),
        unused,
        result.total if result else None,
        bool(result and result.exact),
        refines=given is not None,
    )
    row = result.rows[0] if result and result.total == 1 else ()
    cells = [cell for id in answers if row and (cell := row[shown.index(id)])]
    if plan.is_yes_or_no:
        sparql = ask_of(tree.pattern, names, context.prefixes, context.labelling)
        verdict = cells[0].value in ("true", "1") if cells else None
        return replace(reading, sparql=sparql, answers=[], verdict=verdict)
    if result and cells and result.exact:
        return replace(reading, value=", ".join(lexicon.call(c, result.blanks) for c in cells))
    return reading
