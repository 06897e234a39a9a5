"""From a call's arguments to its tool, within one deadline, and from an error to a reply."""

from collections.abc import Callable
from typing import Any

from acn.errors import (
    AmbiguousNameError,
    InputError,
    NavigatorError,
    TimeLimitError,
    WorkLimitError,
)
from acn.jobs.deadline import time_limit
from acn.rdf.terms import Iri, quoted
from navigator.mcp import arguments, entities, queries, stepping, vocabulary
from navigator.mcp.call import Call
from navigator.mcp.reply import Reply
from navigator.mcp.terms import letters
from navigator.mcp.workspace import Workspace

_TOOLS: dict[type, Callable[[Call, Any], None]] = {
    arguments.Overview: vocabulary.overview,
    arguments.Search: vocabulary.search,
    arguments.Step: stepping.step,
    arguments.Ask: queries.ask,
    arguments.Describe: entities.describe,
    arguments.Similar: entities.similar,
    arguments.Connect: entities.connect,
    arguments.Run: queries.run,
}


def answer(
    workspace: Workspace, given: arguments.Arguments, is_cancelled: Callable[[], bool]
) -> Reply:
    try:
        with time_limit(workspace.timeout, is_cancelled):
            call = Call(workspace, given)
            try:
                _TOOLS[type(given)](call, given)
            except AmbiguousNameError as error:
                return _ambiguous(call, error)
            except InputError as error:
                if "PREFIX line" in str(error):
                    raise InputError(f"{error} {vocabulary.own_prefixes(call)}") from None
                raise
    except NavigatorError as error:
        is_heavy = isinstance(error, TimeLimitError | WorkLimitError)
        advice = " Narrow the question: start from a class or an entity, or add a LIMIT."
        reply = Reply.error(" ".join(str(error).split()) + advice * is_heavy)
        if isinstance(given, arguments.Overview) and len(workspace.names) > 1:
            reply.add(f"sources: {', '.join(map(quoted, workspace.names))}")
        return reply
    if call.paged and call.paged not in call.lists and not call.reply.is_error:
        return Reply.error(f"page names no list here. There is: {', '.join(call.lists)}.")
    return call.reply


def _ambiguous(call: Call, error: AmbiguousNameError) -> Reply:
    write = call.writer()
    reply = Reply.error(
        f"{write.quoted(error.name)} names several things. Give the IRI of one. "
        "The first are below, and search lists more."
    )
    hints = {Iri(iri[1:-1]): hint for iri, hint in error.choices.items()}
    # A hint that is only read off the IRI tells nothing more.
    hints = {iri: hint * (letters(hint) not in letters(iri.value)) for iri, hint in hints.items()}
    items = vocabulary.introduced(call, hints)
    reply.add(*(f"  {item}" for item in items))
    reply.namespaces = call.reply.namespaces
    return reply
