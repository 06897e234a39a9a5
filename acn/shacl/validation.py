"""From a source and some shapes to the problems: one for each constraint that has results."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from acn.backends.blanks import blank_facts
from acn.backends.replies import Count
from acn.checking.problem import MOST_ENTITIES, Problem, Problems
from acn.errors import InputError, Message, QueryFailedError
from acn.jobs.deadline import Deadline, time_limit
from acn.language.grammars import grammar_of
from acn.navigation.context import QueryContext
from acn.navigation.explorer import Explorer
from acn.query.permalink import decode, encode
from acn.query.property_paths import PredicatePath
from acn.query.scope import columns
from acn.query.tree import Query
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.terms import Blank, Entity, Literal, Term
from acn.shacl.engine import failures
from acn.shacl.fetching import fetch_reach
from acn.shacl.reach import Reach
from acn.shacl.reading import read_shapes
from acn.shacl.report import report_text
from acn.shacl.shapes import SH, Failure, ShapesGraph
from acn.shacl.trees import Trees
from acn.shacl.wording import Wording, vocabulary

MOST_SECONDS = 600
_SEVERITIES = {SH + "Warning": "warning"} | {SH + n: "info" for n in ("Info", "Debug", "Trace")}
_RANKS = ("violation", "warning", "info")
_EXAMPLES, _MOST_NAMED, _TREE_SECONDS = 3, 5, 10
File = str | PathLike[str]


def validate(
    explorer: Explorer,
    shapes: File | Sequence[File] | ShapesGraph,
    *,
    language: str = "en",
    most: int = 200,
    report: bool = False,
) -> Problems:
    """Validate all of a source against the shapes of some files, and list up to `most` problems.

    Violations come first, then those with the most nodes at fault. `Problems.conforms` is false
    only for a violation, while the `report` follows the standard and counts warnings too.
    """
    if not isinstance(shapes, ShapesGraph):
        files = [shapes] if isinstance(shapes, str | PathLike) else shapes
        shapes = read_shapes(list(map(Path, files)))
    context = explorer.context(language)
    with time_limit(MOST_SECONDS):
        graph = context.backend.graph()
        reach = (
            Reach(graph, shapes) if isinstance(graph, CodedGraph) else fetch_reach(context, shapes)
        )
        notices = [*shapes.notices, *_idle_targets(shapes, reach, context.backend.name)]
        found = failures(shapes, reach, Deadline.after(MOST_SECONDS))
    found.sort(key=lambda f: (_RANKS.index(_severity(f)), -len({r.focus for r in f.results})))
    context = explorer.context(language)
    problems, labels = _problems(context, shapes, reach, found[:most])
    if vague := [str(at) for at, problem in enumerate(problems, 1) if not problem.exact]:
        notices.append(
            Message(
                "The questions of these problems do not give exactly the nodes at fault, but the "
                "report does: {numbers}.",
                numbers=", ".join(vague),
            )
        )
    return Problems(
        problems,
        len(found),
        shapes.is_whole,
        list(map(context.messages.worded, notices)),
        labels,
        conforms=all(_severity(failure) != "violation" for failure in found),
        report=report_text(found) if report else None,
    )


def _severity(failure: Failure) -> str:
    """A severity of the user's own is taken for a violation, so that it cannot pass unseen."""
    return _SEVERITIES.get(failure.shape.severity.value, "violation")


def _idle_targets(shapes: ShapesGraph, reach: Reach, source: str) -> list[str]:
    """A notice on the shapes whose targets match nothing. Raises if nothing at all is checked."""
    idle = [shape for shape in shapes.shapes if shape.targets and not len(reach.reported[shape])]
    terms = list(dict.fromkeys(str(term) for shape in idle for _, term in shape.targets))
    named = ", ".join(terms[:_MOST_NAMED] + ["…"] * (len(terms) > _MOST_NAMED))
    if not any(len(reach.reported[shape]) for shape in shapes.shapes if shape.constraints):
        raise InputError(
            Message(
                "No constraint of {name} applies to anything in {source}, so nothing was checked. "
                "Compare its namespaces with those of the targets. {targets}",
                name=shapes.name,
                source=source,
                targets=named,
            )
        )
    return [Message("These targets match nothing: {targets}", targets=named)] if idle else []


def _problems(
    context: QueryContext, shapes: ShapesGraph, reach: Reach, found: Sequence[Failure]
) -> tuple[list[Problem], dict[Term, str]]:
    trees = Trees(shapes.shapes, reach.subclasses)
    kinds = [trees.class_of(failure.shape) for failure in found]
    things = [_at_fault(reach, failure) for failure in found]
    examples = [list(first.items())[:_EXAMPLES] for first in things]
    named = [term for some in examples for pair in some for term in pair if term]
    blanks = blank_facts(reach.graph, named)
    words = [iri for failure in found for iri in vocabulary(failure)]
    lexicon = context.lexicon(dict.fromkeys([*words, *filter(None, kinds)]), named, blanks)
    wording, problems = Wording(lexicon, context.messages, shapes.prefixes), []
    for failure, kind, first, some in zip(found, kinds, things, examples, strict=True):
        shape, nodes = failure.shape, sorted({r.focus for r in failure.results}, key=str)
        query, count = _question(context, trees, failure, nodes)
        path = shape.path
        problems.append(
            Problem(
                kind=f"sh:{failure.constraint.parameter}",
                text=wording.sentence(failure, len(nodes), len(reach.reported[shape]), kind),
                count=count.value,
                exact=count.exact,
                score=1.0,
                property=path.property if isinstance(path, PredicatePath) else None,
                entities=list(first),
                examples=some,
                query=query,
                sparql=context.sparql(query, grammar_of(query, lexicon)),
                q=encode(query),
                severity=_severity(failure),
            )
        )
    return problems, {term: lexicon.call(term, blanks) for term in named}


def _at_fault(reach: Reach, failure: Failure) -> dict[Entity, Term | None]:
    """The first things at fault, each with a value. A literal is shown by a thing that has it."""
    first = dict[Entity, Term | None]()
    for result in sorted(failure.results, key=lambda r: (str(r.focus), str(r.value))):
        if len(first) == MOST_ENTITIES:
            break
        if not isinstance(result.focus, Literal):
            first.setdefault(result.focus, None if result.value == result.focus else result.value)
        elif holder := reach.holder(result.focus):
            first.setdefault(holder, result.focus)
    return first


def _question(
    context: QueryContext, trees: Trees, failure: Failure, nodes: Sequence[Term]
) -> tuple[Query, Count]:
    """The first tree whose rows are the engine's results, or else one that lists the nodes."""
    backend, is_local = context.backend, context.backend.capabilities.has_graph
    most = 20 * len(failure.results) + 1000

    def checked(query: Query) -> Count:
        """The rows of a tree, which are `exact` if they are about the nodes at fault alone."""
        budget = replace(context.budget, deadline=Deadline.after(_TREE_SECONDS), is_exhaustive=True)
        [reply] = backend.solutions([decode(encode(query))], most, budget)
        at = [column.id for column in columns(query.root)].index(0)
        met = {row[at] for row in reply.rows}
        # An endpoint gives its blank nodes new labels, so they can only be counted.
        named = {node for node in met ^ set(nodes) if is_local or not isinstance(node, Blank)}
        is_same = reply.exact and not named and len(met) == len(nodes)
        values = {result.value for result in failure.results}
        if is_same and is_local and trees.shows_values(failure) and len(reply.rows[0]) > 1:
            is_same = {row[at + 1] for row in reply.rows} == values
        return Count(len(reply.rows), is_same)

    for query in dict.fromkeys(trees.candidates(failure)):
        with suppress(InputError, QueryFailedError):
            if (count := checked(query)).exact:
                return query, count
    query = trees.listing(failure.shape, nodes)
    with suppress(InputError, QueryFailedError):
        return query, checked(query)
    return query, Count(len(nodes), False)
