"""The nouns that need no variable of their own, as they stand for a constant or another noun."""

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass

from acn.query.expressions import Call, Refer, referred
from acn.query.scope import certain_nouns, exported, is_frame, made_nouns
from acn.query.tree import (
    Alongside,
    Computed,
    Derived,
    Description,
    Holds,
    Is,
    Not,
    Noun,
    Optionally,
    Or,
    Part,
    Same,
    children,
    conjuncts,
    level,
)
from acn.rdf.values import is_compared_by_value
from acn.sparql.writer import Writer

NO_SUBJECT = "[]"


@dataclass(frozen=True, slots=True)
class Terms:
    of: dict[int, str]
    """A variable or a constant for each noun of a tree, but for those inside its subqueries."""
    absorbed: dict[int, Description]
    """For each noun without a variable of its own, the part that this makes true."""
    needed: set[int]
    """The nouns whose values are kept, or used in an expression."""


def terms_of(
    root: Noun, keep: Collection[int], variable: Callable[[int], str], writer: Writer
) -> Terms:
    parts = list(level(root))
    formulas = (part.expression for part in parts if isinstance(part, Holds | Computed))
    uses = Counter([*keep, *(noun for formula in formulas for noun in referred(formula))])
    own = [part for part in parts if isinstance(part, Noun)]
    given = [noun for part in parts if isinstance(part, Derived) for noun in exported(part)]
    terms = Terms({noun.id: variable(noun.id) for noun in own + given}, {}, set(uses))
    aliases: dict[int, int] = {}

    def resolved(noun: int) -> int:
        while noun in aliases:
            noun = aliases[noun]
        return noun

    free = {part.value.id for part in parts if isinstance(part, Alongside)}
    made, certain = made_nouns(root), {noun.id for noun in certain_nouns(root)}
    for noun in own:
        is_copied = noun.id in keep and noun.id in free and noun.id in certain
        if noun is root or (noun.id in uses and not is_copied) or noun.id in made:
            continue
        for part in conjuncts(noun.description):
            if isinstance(part, Same) and resolved(part.target) != noun.id:
                aliases[noun.id] = part.target
            elif isinstance(part, Is) and not (noun.id in free or is_compared_by_value(part.term)):
                if len(writer.spellings(part.term)) > 1:
                    continue
                terms.of[noun.id] = writer.term(part.term)
            else:
                continue
            terms.absorbed[noun.id] = part
            break

    def join_subqueries(scope: Part, around: set[int]) -> None:
        """A test that a subquery's noun is some other noun becomes a join on one variable."""
        required, bound = _required(scope), around | {n.id for n in certain_nouns(scope)}
        tables = [{n.id for n in certain_nouns(p)} for p in required if isinstance(p, Derived)]
        for part in required:
            match part:
                case Holds(Call("sameTerm", (Refer(one), Refer(two)))) if {one, two} <= bound:
                    for lost, kept in ((two, one), (one, two)):
                        table = next((table for table in tables if lost in table), None)
                        if table is None or uses[lost] > 1 or lost in aliases.values():
                            continue
                        if terms.of[resolved(kept)][0] == "?":
                            if resolved(kept) not in map(resolved, table):
                                aliases[lost], terms.absorbed[lost] = kept, part
                                break
                case Or() | Optionally():
                    for branch in children(part):
                        join_subqueries(branch, bound)

    if given:
        join_subqueries(root, set())
    for alias in aliases:
        terms.of[alias] = terms.of[resolved(alias)]
    if is_frame(root):
        terms.of[root.id] = NO_SUBJECT
    return terms


def _required(part: Part) -> list[Part]:
    if isinstance(part, Or | Not | Optionally | Derived | Holds | Computed):
        return [part]
    return [found for child in children(part) for found in _required(child)]
