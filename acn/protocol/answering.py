"""The whole answer to a query on a local source."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from acn.backends.budget import Budget
from acn.backends.respelling import respell_rows, respelt_triples
from acn.errors import InputError, Message, QueryFailedError, TimeLimitError, TooLargeError
from acn.sources.local import LocalSource
from acn.sources.worker import MAX_RUN_BYTES
from acn.sparql.text import QueryForm, ReadOnly
from acn.sparql.text.guard import misspelt


@dataclass(frozen=True, slots=True)
class Solutions:
    """The answer to a SELECT or an ASK."""

    tsv: str


@dataclass(frozen=True, slots=True)
class Triples:
    """The answer to a CONSTRUCT or a DESCRIBE."""

    triples: list[list[str]]
    """Each as three terms in N-Triples."""
    prefixes: Mapping[str, str] = field(default_factory=dict)


def answer(source: LocalSource, query: ReadOnly, budget: Budget) -> Solutions | Triples:
    """All the solutions or triples, with literals as the data spells them, or else an error."""
    tsv = _whole(source, query, budget)
    if query.form is QueryForm.ASK:
        return Solutions("true" if tsv.count("\n") > 1 else "false")
    header, _, body = tsv.partition("\n")
    if query.form.gives_triples:
        triples = _rows(body)
        if source.spellings():
            triples = list(respelt_triples(source, query, triples))
        return Triples(sorted(triples), query.prefixes)
    sent = [name[1:] for name in header.split("\t") if name]
    # `*` leaves the order to the engine, and a reader expects that of the text.
    names = [name for name in query.variables if name in sent] if query.selects_all else sent
    if names != sent or source.spellings():
        rows, order = _rows(body), list(map(sent.index, names))
        respell_rows(source, query, sent, rows)
        body = "".join(["\t".join([row[at] for at in order]) + "\n" for row in rows])
    return Solutions("\t".join(f"?{query.variables[name]}" for name in names) + "\n" + body)


def _rows(body: str) -> list[list[str]]:
    return [line.split("\t") for line in body.split("\n")[:-1]]


def _whole(source: LocalSource, query: ReadOnly, budget: Budget) -> str:
    most = budget.limits.text_download
    try:
        tsv, is_whole = source.run_as_tsv(query, most, budget.deadline)
    except TimeLimitError:
        raise
    except QueryFailedError as error:
        if "is not supported" in str(error):  # A function that Oxigraph lacks.
            raise InputError(str(error)) from None
        raise misspelt(query, str(error)) or error from None
    if not is_whole:
        raise TooLargeError(
            Message(
                "The answer has over {rows} rows or {megabytes} MB. Take it in parts, with ORDER "
                "BY, LIMIT and OFFSET.",
                rows=most,
                megabytes=MAX_RUN_BYTES // 10**6,
            )
        )
    return tsv
