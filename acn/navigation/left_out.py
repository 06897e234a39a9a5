"""Notices about the ill-typed values that a query's comparisons, aggregates and sorts skip."""

from collections import Counter
from dataclasses import dataclass

from acn.language.messages import Messages
from acn.query.comparands import Comparand
from acn.query.expressions import Type, type_of_datatype
from acn.query.tree import Query


@dataclass(frozen=True, slots=True)
class LeftOut:
    count: int
    heading: str
    are_dates: bool
    is_only_sorted: bool
    query: Query
    """The question that lists the values."""

    @classmethod
    def of(cls, comparand: Comparand, datatypes: Counter[str], heading: str) -> "LeftOut":
        are_dates = type_of_datatype(datatypes.most_common(1)[0][0]) == Type.DATE
        return cls(datatypes.total(), heading, are_dates, comparand.is_only_sorted, comparand.query)

    def worded(self, messages: Messages) -> str:
        count, name, ngettext = self.count, self.heading, messages.ngettext
        if self.are_dates:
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
        if self.is_only_sorted:
            fate = ngettext("It is sorted last.", "They are sorted last.", count)
        else:
            fate = ngettext("It was left out.", "They were left out.", count)
        return f"{what} {fate}"
