"""The parts of SPARQL that no tree can say."""

from acn.errors import InputError, Message
from acn.query.expressions import FUNCTIONS
from acn.sparql.algebra import Apply, ExtensionCall, Lateral, QueryUnit, Service, inside
from acn.sparql.label_service import is_label_service

_NOT_STANDARD = Message("it is not part of SPARQL 1.1")


def refusal(construct: str, reason: str) -> InputError:
    return InputError(
        Message(
            "{construct} cannot be read as a sentence: {reason}.",
            construct=construct,
            reason=reason,
        )
    )


def check_readable(query: QueryUnit) -> None:
    if query.form.gives_triples:
        raise refusal(query.form, Message("it gives triples, and a sentence gives rows"))
    for part in inside(query.select):
        match part:
            case Service() if not is_label_service(part):
                raise refusal(
                    "SERVICE", Message("Navigator asks one source, and reads only wikibase:label")
                )
            case Lateral():
                raise refusal("LATERAL", _NOT_STANDARD)
            case ExtensionCall(function) | Apply("ADJUST" as function):
                raise refusal(
                    Message("The function {function}", function=str(function)[:200]), _NOT_STANDARD
                )
            case Apply(function) if function not in FUNCTIONS:
                raise refusal(function, Message("it gives something else each time"))
            case Apply("IRI") if query.base:
                raise refusal(
                    Message("The function IRI under a BASE"),
                    Message("a sentence has no base. Remove BASE"),
                )
