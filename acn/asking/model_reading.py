"""A reading that a language model builds, by choosing among the navigation's safe steps."""

from collections.abc import Sequence
from dataclasses import replace

from acn.asking.model import LanguageModel, ModelError
from acn.asking.model_client import ModelClient, ToolCall, connected
from acn.asking.model_prompt import RULES, TOOLS, Option, options_at, prompt_for
from acn.asking.reading import Reading, Readings
from acn.errors import Message, NavigatorError
from acn.jobs.deadline import Deadline, time_limit
from acn.navigation.explorer import Explorer
from acn.navigation.place import NavigationPlace, View
from acn.query.permalink import encode
from acn.query.tree import Query
from acn.query.typed import MAX_TYPED
from acn.rdf.terms import Literal, can_be_named

_VIEW = View(rows=1, suggestions=20)
_MOST_MISTAKES = 3


def with_model_reading(
    readings: Readings,
    model: LanguageModel,
    explorer: Explorer,
    text: str,
    at: Query | None = None,
    language: str = "en",
) -> Readings:
    """The built-in `readings` of a question, followed by the model's or by why it has none."""
    if not text.strip() or not can_be_named(Literal(text)):
        return readings
    try:
        with connected(model) as client, time_limit(model.timeout):
            reading = _navigated(client, model, explorer, text, at or Query(), language)
    except NavigatorError as error:
        return replace(readings, model_error=str(error))
    return replace(readings, readings=[*readings.readings, reading])


def _navigated(
    client: ModelClient,
    model: LanguageModel,
    explorer: Explorer,
    text: str,
    start: Query,
    language: str,
) -> Reading:
    def visit(query: Query, find: str = "") -> NavigationPlace:
        return explorer.visit(query, replace(_VIEW, find=find), language)

    deadline, place = Deadline.after(model.timeout), visit(start)
    history, mistakes, refines = list[str](), 0, not place.is_initial
    for _ in range(model.turns):
        options = options_at(place, may_restart=refines)
        call = client.call(RULES, prompt_for(text, place, options, history), TOOLS, deadline)
        match call.name, call.arguments:
            case "choose", {"number": int(n) | str(n)} if chosen := _numbered(options, n):
                place = visit(chosen.query)
                refines = refines and not place.is_initial
                history.append(f"you chose “{chosen.text}”")
            case "search", {"text": str(find)} if _is_search(find):
                place = visit(place.query, find)
                history.append(f"you searched for “{find}”")
            case "done", arguments if answers := _answers(place, arguments.get("columns")):
                return _reading(place, answers, refines)
            case "give_up", _:
                raise ModelError(Message("The language model found no reading."))
            case _:
                if (mistakes := mistakes + 1) == _MOST_MISTAKES:
                    raise ModelError(Message("The language model kept making invalid choices."))
                history.append(f"invalid, so nothing changed: {_advice(call, len(options))}")
    raise ModelError(
        Message("The language model did not finish in {turns} turns.", turns=model.turns)
    )


def _numbered(options: Sequence[Option], number: int | str) -> Option | None:
    """Small models often write a number as a string."""
    return {str(n): option for n, option in enumerate(options, 1)}.get(str(number))


def _is_search(text: str) -> bool:
    return len(text) <= MAX_TYPED and can_be_named(Literal(text))


def _answers(place: NavigationPlace, named: object) -> list[str]:
    """The columns that the model names, or none if the place cannot be its reading."""
    names = [column.name for column in place.columns]
    if place.is_initial or not isinstance(named, list) or any(n not in names for n in named):
        return []
    return list(dict.fromkeys(named))


def _advice(call: ToolCall, options: int) -> str:
    match call.name:
        case "choose":
            return f"choose takes the number of one of the {options} options"
        case "search":
            return f"search takes a text of up to {MAX_TYPED} characters"
        case "done":
            return "done takes a list of names from “Columns”, after at least one choice"
    return "call one of the tools"


def _reading(place: NavigationPlace, answers: list[str], refines: bool) -> Reading:
    result, names = place.result, [column.name for column in place.columns]
    is_lone = result.exact and result.total == 1
    cells = [result.rows[0][names.index(name)] for name in answers] if is_lone else []
    return Reading(
        place.query,
        place.sentence,
        place.sparql,
        encode(place.query),
        answers,
        score=0.0,
        unused=[],
        count=result.total,
        exact=result.exact,
        value=", ".join(place.labels[cell] for cell in cells if cell) or None,
        refines=refines,
        by_model=True,
    )
