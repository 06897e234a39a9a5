"""Wikibase's values in words: a date at its precision, an amount in its unit, a statement."""

import re
from typing import TYPE_CHECKING

from acn.backends.blanks import Facts, value_of
from acn.language.literals import literal_text
from acn.language.speech import Speech
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.values import MONTH, number
from acn.schema import claims

if TYPE_CHECKING:
    from acn.language.unnamed import Describer

_TIME = re.compile(r"\+?(-?[0-9]{4,16})-([0-9]{2})-([0-9]{2}).*")
_MILLENNIUM, _CENTURY, _DECADE, _YEAR, _MONTH = range(6, 11)
_SHOWN_QUALIFIERS = 3


def date_at(time: Literal, precision: Term, speech: Speech) -> str:
    """A time stamp with no more than is known of it. Wikibase fills the rest with 1 January."""
    match, level = _TIME.fullmatch(time.value), int(number(precision) or _MONTH + 1)
    if not match or (level > _MONTH and int(match[1]) > 0):
        return literal_text(time, speech.code)
    year = int(match[1])
    # Down to a year, the year 0 is 1 BCE. Coarser dates are not shifted.
    size = year if year > 0 else (level >= _YEAR) - year
    if level >= _MONTH and size < 10_000:
        day = f"-{match[3]}T00:00:00Z" * (level > _MONTH)
        text = literal_text(
            Literal(f"{size:04}-{match[2]}{day}", time.datatype if day else MONTH), speech.code
        )
    elif level == _DECADE:
        text = speech.text("the {0}s", str(size // 10 * 10))
    elif level == _CENTURY:
        text = speech.text("{0} century", speech.ordinal((size + 99) // 100))
    elif level == _MILLENNIUM:
        text = speech.text("{0} millennium", speech.ordinal((size + 999) // 1000))
    else:
        text = speech.number(size) if size >= 10_000 else str(size)
    return text if year > 0 else speech.text("{0} BCE", text)


def full_value(facts: Facts, describer: "Describer") -> str | None:
    """The words for the node that gives a date its precision or an amount its unit."""
    time, precision = value_of(facts, claims.TIME), value_of(facts, claims.PRECISION)
    if isinstance(time, Literal) and precision:
        return date_at(time, precision, describer.lexicon.speech)
    if amount := value_of(facts, claims.AMOUNT):
        unit = value_of(facts, claims.UNIT)
        units = [unit] if unit and unit != claims.NO_UNIT else []
        return " ".join(map(describer.name, [amount, *units]))
    return None


def snaks(facts: Facts, role: str, describer: "Describer") -> list[tuple[Iri, Term, str]]:
    """The property, value and words of each main value, qualifier or part of a reference."""
    listed = []
    for iri, value in facts:
        if (property := claims.property_of(iri)) and property.role == role:
            nodes = [node for p, node in facts if p == property.as_role(role + "value/")]
            full = (describer.lexicon.nodes.get(node, ()) for node in nodes)
            own = (f for f in full if len(nodes) == 1 or value in (v for _, v in f))
            listed.append(
                (iri, value, full_value(next(own, ()), describer) or describer.name(value))
            )
    return sorted(listed, key=lambda snak: (len(snak[0].value), snak[0].value))


def claim_text(facts: Facts, describer: "Describer") -> str | None:
    """The words for a statement, a reference or a full value, or `None` for any other node."""
    lexicon = describer.lexicon
    if not lexicon.schema.conventions.is_wikibase:
        return None
    said = [
        f"{lexicon.words(property, is_class=False)} {text}"
        for role in ("qualifier/", "reference/")
        for property, _, text in snaks(facts, role, describer)
    ]
    more = ", ".join(said[:_SHOWN_QUALIFIERS])
    if not value_of(facts, claims.RANK):
        return more or full_value(facts, describer)
    values = [text for _, _, text in snaks(facts, "statement/", describer)]
    main = values[0] if values else lexicon.speech.text("no value")
    return f"{main} ({more})" if more else main
