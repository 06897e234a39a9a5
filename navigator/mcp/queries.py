"""The tools `run` and `ask`, which answer a whole question."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain

from acn.asking import asker
from acn.asking.reading import Reading
from acn.backends.blanks import BlankFacts, blank_facts
from acn.backends.replies import Answers
from acn.errors import InputError, NavigatorError
from acn.navigation.place import View
from acn.rdf.terms import Blank, Cells
from acn.sparql.importing import read_sparql
from acn.sparql.text import QueryForm, read_only
from navigator.mcp.arguments import Ask, Run
from navigator.mcp.call import Call
from navigator.mcp.emptiness import explain_empty, name_unknown_terms
from navigator.mcp.reply import Block
from navigator.mcp.terms import counted
from navigator.web.packing import parameters_for


def run(call: Call, _: Run) -> None:
    context, reply, text = call.context, call.reply, call.sparql()
    query = read_only(text, context.prefixes.namespaces)
    answers = context.backend.run(query, context.budget)
    rows = answers.rows[call.window("rows", 100)]
    if query.form is QueryForm.ASK:
        reply.add(f"answer: {str(bool(answers.rows)).lower()}")
    else:
        reply.add(f"rows: {counted(len(answers.rows), answers.complete)}")
        graph = context.backend.graph()
        blanks = (c for c in chain(*rows) if isinstance(c, Blank) and graph and graph.is_node(c))
        list_rows(call, answers.names, rows, len(answers.rows), blank_facts(graph, blanks))
    if not answers.complete:
        cutter = "the source may have cut" if answers.is_cut_by_source else "Navigator cut"
        reply.add(f"note: {cutter} the answer here. For the rest, sort it and use an OFFSET.")
    if not call.paged:
        if _is_nothing(answers):
            explain_empty(call, query, has_rows=bool(answers.rows))
        elif context.backend.capabilities.has_graph or _has_empty_column(answers):
            name_unknown_terms(call, query)
        with suppress(NavigatorError):
            tree = read_sparql(text, context.prefixes.namespaces, context.labelling)
            reply.add(f"handle for step: {call.handle(tree)}")
    reply.prefixes = query.undeclared
    try:
        call.link("/sparql", **parameters_for(text), run=1)
    except InputError:
        reply.add("note: the query is too long for a link. It can be pasted at the one below.")
        call.link("/sparql")


def _is_nothing(answers: Answers) -> bool:
    """Whether there is no row, or only the one that aggregates give for no solution."""
    if not answers.rows:
        return answers.complete
    row = answers.rows[0]
    return len(answers.rows) == 1 and bool(row) and all(not c or c.value in ("0", "") for c in row)


def _has_empty_column(answers: Answers) -> bool:
    return any(not any(column) for column in zip(*answers.rows, strict=True))


def list_rows(
    call: Call, names: Sequence[str], rows: Sequence[Cells], total: int, blanks: BlankFacts
) -> None:
    write = call.writer((), chain(*rows), blanks)
    call.listing("rows", " | ".join(f"?{name}" for name in names), write.rows(rows), total, 2)


def ask(call: Call, given: Ask) -> None:
    reply, window = call.reply, call.window("rows", 20)
    found = asker.ask(call.explorer, given.question, call.start())
    write = call.writer()
    if found.unknown:
        reply.add(f"words that name nothing here: {', '.join(map(write.quoted, found.unknown))}")
    if not found.complete:
        reply.add("note: time ran out before the data could decide between the readings")
    if not found.readings:
        reply.add("No reading. Use the words of overview, or find the terms with search and step.")
        call.link("/explore", find=given.question)
        return
    best, *others = found.readings
    reply.add(f"reading: {_summary(call, best)}")
    if best.answers:
        reply.add(f"asked for: {', '.join(f'?{name}' for name in best.answers)}")
    if not call.paged:
        reply.add(Block("sparql", best.sparql))
    if best.verdict is None:
        place = call.explorer.visit(
            best.query, View("", window.start, window.stop - window.start, 1)
        )
        names, result = [column.name for column in place.columns], place.result
        list_rows(call, names, result.rows, result.total, result.blanks)
    if (best.verdict is False or (best.count == 0 and best.exact)) and not call.paged:
        explain_empty(call, read_only(best.sparql, {}))
    reply.add(*(f"other reading: {_summary(call, other)}" for other in others))
    call.link("/explore", q=best.q)


def _summary(call: Call, reading: Reading) -> str:
    write = call.writer()
    said = [write.quoted(reading.sentence, 3), f"handle {call.handle(reading.query)}"]
    if reading.verdict is not None:
        said.append(f"answer {str(reading.verdict).lower()}")
    elif reading.count is not None:
        said.append(f"rows {counted(reading.count, reading.exact)}")
    if reading.unused:
        said.append(f"IGNORES the words {', '.join(map(write.quoted, reading.unused))}")
    return "; ".join(said)
