"""The ill-typed values that a question's comparisons, tops, aggregates and sorts pass over."""

from collections import Counter
from dataclasses import dataclass

from acn.language.messages import Messages
from acn.query.comparands import Comparand
from acn.query.expressions import Type, type_of_datatype
from acn.query.tree import (
    Query,
)


@dataclass(frozen=True, slots=True)
class LeftOut:
    count: int
    text: str
    query: Query


def worded(comparand: Comparand, counts: Counter[str], name: str, messages: Messages) -> LeftOut:
    count, ngettext = counts.total(), messages.ngettext
    if type_of_datatype(counts.most_common(1)[0][0]) == Type.DATE:
        what = ngettext(
            "{count} value of “{name}” is not a valid date.",
            "{count} values of “{name}” are not valid dates.",
            count,
            name=name,
        )
    else:
        what = ngettext(
            "{count} value of “{name}” is not a valid number.",
            "{count} values of “{name}” are not valid numbers.",
            count,
            name=name,
        )
    if comparand.is_only_sorted:
        fate = ngettext("It is sorted last.", "They are sorted last.", count)
    else:
        fate = ngettext("It was left out.", "They were left out.", count)
    return LeftOut(count, f"{what} {fate}", comparand.query)
