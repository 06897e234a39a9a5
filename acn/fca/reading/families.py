"""A relation between contexts, from a cross table of their objects."""

from collections.abc import Mapping, Sequence

from acn.errors import InputError
from acn.fca.context import FormalContext, grouped, members
from acn.fca.relational import Operator, RelationalContext


def relation_in(
    name: str,
    table: FormalContext,
    contexts: Mapping[str, FormalContext],
    operators: Sequence[Operator],
) -> RelationalContext:
    """The relation in a cross table whose rows and columns are each the objects of a context."""
    source, rows = _home(f"rows of {name}", table.objects, contexts)
    target, columns = _home(f"columns of {name}", table.attributes, contexts)
    crosses = zip(columns, table.columns, strict=True)
    by_row = grouped((rows[row], column) for column, holders in crosses for row in members(holders))
    successors = [by_row.get(at, 0) for at in range(len(contexts[source].objects))]
    return RelationalContext(name, source, target, successors, operators)


def _home(
    what: str, names: Sequence[str], contexts: Mapping[str, FormalContext]
) -> tuple[str, list[int]]:
    strays = {name: set(names) - set(context.objects) for name, context in contexts.items()}
    homes = [name for name, unknown in strays.items() if not unknown]
    if len(homes) > 1:
        raise InputError(f"The {what} are objects of both {homes[0]} and {homes[1]}. Rename some.")
    if not homes:
        nearest = min(strays, key=lambda name: len(strays[name]))
        raise InputError(
            f"The {what} must be the objects of one context. The nearest is {nearest}, which "
            f"lacks “{min(strays[nearest])}”."
        )
    positions = {name: at for at, name in enumerate(contexts[homes[0]].objects)}
    return homes[0], [positions[name] for name in names]
