"""Evaluating any tree, as batches of its solutions.

A *block* is the tree, or what stands under one of its operators, down to the next operators. Each
link of a block to a variable that is needed gives a table, which semi-joins have narrowed. The
tables are joined, and then the operators, binds and filters work on each batch, in that order. An
operator's block is evaluated for the distinct values of the outer variables that it uses.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

import numpy as np
import polars as pl

from acn.backends.local.formulas import Calculator
from acn.backends.local.joins import UNIT, Joiner, padded, projected, stacked, without
from acn.backends.local.labels import label_values
from acn.backends.local.links import Links, Matches
from acn.backends.local.solving import evaluation_order, is_plain
from acn.errors import WorkLimitError
from acn.query.expressions import Call, Label, VariableRef, referred
from acn.query.ill_typed import has_bound
from acn.query.scope import is_dummy_root, variables_seen
from acn.query.tree import (
    Along,
    Alongside,
    And,
    Anything,
    Aside,
    Bind,
    Derived,
    Description,
    Filter,
    Has,
    InGraph,
    Not,
    Optionally,
    Or,
    Part,
    Same,
    Triple,
    Variable,
    all_of,
    children,
    conjuncts,
    disjuncts,
    level,
    with_children,
)
from acn.rdf.coded.arrays import UNBOUND, Codes, among

_TURNS = {Or: 0, Optionally: 1, Bind: 1}
_SPLITS = 16

_Later = tuple[Description, str]
"""A part that follows the joins, with the variable that it describes."""
_Free = Mapping[str, Codes | None]
"""Variables of an outer block that an inner one must bind, each with its domain if it has one."""


@dataclass(slots=True)
class _Block:
    needed: set[str]
    domains: dict[str, Codes]
    """For some variables, sorted codes among which are all their values."""
    free: list[str]
    """The variables that no link leads to."""
    tables: list[Matches]
    """The first has the outer rows."""
    later: list[_Later] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Evaluator:
    links: Links
    joiner: Joiner

    def batches(self, root: Variable, keep: Collection[str]) -> Iterator[pl.DataFrame]:
        """The solutions of a pruned tree. A batch lacks a column that is unbound in all of it."""
        node = "" if is_dummy_root(root) else str(root.id)
        return self._block(root.description, node, UNIT, {*keep}, {node: None} if node else {})

    def _block(
        self,
        description: Description,
        node: str,
        outer: pl.DataFrame,
        wanted: set[str],
        free: _Free,
    ) -> Iterator[pl.DataFrame]:
        """The rows of `outer` in which `node` fits, with the columns of the `wanted` variables."""
        uses = _uses(description, wanted)
        domains = {node: self.links.domain(outer[node])} if node in outer.columns else {}
        domains |= {name: values for name, values in free.items() if values is not None}
        unbound = [name for name in free if name not in outer.columns]
        block = _Block({*wanted, *uses}, dict(domains), unbound, [Matches(outer)])
        try:
            self._gather(description, node, block)
        except WorkLimitError:
            # Its routes or triples are too many at once, so it goes by parts of the node's values.
            if not node or len(values := domains.get(node, self.links.graph.occurring)) < 2:
                raise
            for some in filter(len, np.array_split(values, _SPLITS)):
                yield from self._block(description, node, outer, wanted, {**free, node: some})
            return
        if not all(map(len, block.domains.values())):
            return
        positions = {id(part): at for at, part in enumerate(level(description))}
        block.later.sort(key=lambda p: (_TURNS.get(type(p[0]), 2), positions.get(id(p[0]), 0)))
        aliases = self._equated(block)
        left = self._bind_free(block, aliases)
        kept = {*block.needed, *outer.columns, *(n for p, n in block.later if _describes(p))}
        start, *tables = (self._narrowed(table, block, aliases) for table in block.tables)
        for rows in self.joiner.joined(start, tables, {aliases.get(name, name) for name in kept}):
            if copies := {name: pl.col(to) for name, to in aliases.items() if name in kept}:
                rows = rows.with_columns(**copies)
            for batch in self._after(rows, block.later, wanted, uses, left):
                yield projected(batch, {*wanted, *outer.columns})

    def _gather(self, description: Description, node: str, block: _Block) -> None:
        """Add what a description says of `node` to the block, and narrow the node's domain."""
        links, domains = self.links, block.domains

        for part in conjuncts(description):
            if (
                isinstance(part, Same)
                and (same := self._domain(str(part.target), block)) is not None
            ):
                own = domains.get(node, same)
                domains[node] = own[among(own, same)]
        for part in sorted(conjuncts(description), key=evaluation_order):
            if isinstance(part, Anything) or _is_idle(part, block.needed):
                continue
            if node and _is_test(part, block.needed):
                domains[node] = links.fitting(part, domains.get(node))
            elif isinstance(part, Has | Along | Triple | InGraph):
                tests, others = _split_ends(part, block.needed)
                matches = links.matches(part, node, domains.get(node), tests)
                for end, rest in others.items():
                    domains[end] = matches.values(end)
                    self._gather(rest, end, block)
                    matches = matches.among(end, domains[end])
                domains[node] = matches.values(node)
                block.tables.append(matches)
            elif isinstance(part, Alongside):
                block.free.append(str(part.value.id))
                self._gather(part.value.description, str(part.value.id), block)
            elif isinstance(part, Derived):
                block.tables.append(Matches(links.subquery(part)))
            else:
                block.later.append((part, node))

    def _domain(self, name: str, block: _Block) -> Codes | None:
        tables = (each.rows for each in block.tables if name in each.rows.columns)
        if name not in block.domains and (table := next(tables, None)) is not None:
            return self.links.domain(table[name])
        return block.domains.get(name)

    def _equated(self, block: _Block) -> dict[str, str]:
        """Take the equalities that a join can hold. Gives the column that stands for each."""
        outer, *tables = (table.rows for table in block.tables)
        inner = (name for table in tables for name in table.columns)
        joinable = {*block.free, *inner, *(c.name for c in outer if c.dtype == pl.Int32)}
        aliases, later = dict[str, str](), list[_Later]()
        for part, node in block.later:
            if (pair := _equality(part, node)) and joinable.issuperset(pair):
                one, other = (aliases.get(name, name) for name in pair)
                aliases = {name: other if to == one else to for name, to in aliases.items()}
                aliases |= {one: other, other: other}
            else:
                later.append((part, node))
        block.later = later
        return aliases

    def _bind_free(self, block: _Block, aliases: dict[str, str]) -> _Free:
        """Give a table of its domain to each variable that has none.

        Gives those that are left to an `or`, whose branches are likely to link to them.
        """
        columns = (name for table in block.tables for name in table.rows.columns)
        bound, left = {aliases.get(name, name) for name in columns}, {}
        choices = [(part, node) for part, node in block.later if isinstance(part, Or)]
        mentioned = {name for part, node in choices for name in (node, *_uses(part, block.needed))}
        for name in block.free:
            domain, is_bound = block.domains.get(name), aliases.get(name, name) in bound
            if name in mentioned and not (is_bound or name in aliases):
                left[name] = domain
            elif not is_bound or (domain is not None and name in aliases):
                values = self.links.graph.occurring if domain is None else domain
                block.tables.append(Matches(pl.DataFrame({name: values}), {name: values}))
                bound.add(aliases.get(name, name))
        return left

    def _narrowed(self, matches: Matches, block: _Block, aliases: dict[str, str]) -> pl.DataFrame:
        """The table within the final domains, with one column for variables that are equal."""
        for name in (name for name in matches.rows.columns if name in block.domains):
            matches = matches.among(name, block.domains[name])
        table = matches.rows
        for name in (name for name in table.columns if name in aliases):
            codes, to = self.links.pool.resolved(table[name].to_numpy()), aliases[name]
            is_kept = codes != UNBOUND
            for other in (other for other in block.domains if aliases.get(other) == to):
                is_kept &= other == name or among(codes, block.domains[other])
            table = table.with_columns(pl.Series(name, codes)).filter(is_kept)
        for name, to in aliases.items():
            if name != to and name in table.columns and to in table.columns:
                table = table.filter(pl.col(name) == pl.col(to)).drop(name)
            elif name in table.columns:
                table = table.rename({name: to})
        return table

    def _after(
        self,
        rows: pl.DataFrame,
        later: Sequence[_Later],
        wanted: set[str],
        uses: Counter[str],
        left: _Free,
    ) -> Iterator[pl.DataFrame]:
        for at, (part, node) in enumerate(later):
            if not rows.height:
                return
            if isinstance(part, Or | Optionally):
                own = _uses(part, {*wanted, *uses})
                free = {name: left[name] for name in left if name == node or name in own}
                rest = {name: left[name] for name in left if name not in free}
                for batch in self._extended(
                    rows, part, node, {*wanted, *(uses - own), *free}, free
                ):
                    yield from self._after(batch, later[at + 1 :], wanted, uses, rest)
                return
            rows = self._applied(rows, part, node)
        yield from [rows] * bool(rows.height)

    def _extended(
        self, rows: pl.DataFrame, part: Or | Optionally, node: str, wanted: set[str], free: _Free
    ) -> Iterator[pl.DataFrame]:
        """The rows with the solutions of each branch, or with those of the optional part."""
        outer, matched = _correlated(rows, part, node, wanted), list[pl.DataFrame]()
        described = node if node in outer.columns or node in free else ""
        for branch in disjuncts(part) if isinstance(part, Or) else [part.part]:
            for matches in self._block(branch, described, outer, wanted, free):
                yield from self.joiner.joined(rows, [matches], {*rows.columns, *matches.columns})
                if isinstance(part, Optionally):
                    matched = [
                        stacked([*matched, projected(matches, outer.columns)], outer.columns)
                    ]
        if isinstance(part, Optionally):
            yield without(rows, matched[0]) if matched else rows

    def _applied(self, rows: pl.DataFrame, part: Description, node: str) -> pl.DataFrame:
        links, pool = self.links, self.links.pool
        match part:
            case Same(target):
                test = Call("sameTerm", (VariableRef(int(node)), VariableRef(target)))
                return self._applied(rows, Filter(test), node)
            case Filter(expression):
                return rows.filter(Calculator(pool, rows).truths(expression))
            case Bind(Label(variable) as label, value):
                things = padded(rows, [str(variable)])[str(variable)].to_numpy()
                codes = label_values(pool, label, things)
            case Bind(expression, value):
                codes = Calculator(pool, rows).codes(expression)
            case _:
                assert isinstance(part, Not), part
                if node and has_bound(part):
                    rows = rows.filter(~among(rows[node].to_numpy(), links.graph.ill_typed))
                outer = _correlated(rows, part, node, set())
                own = node if node in outer.columns else ""
                for matches in self._block(part.part, own, outer, set(), {}):
                    if (rows := without(rows, matches)).is_empty():
                        break
                return rows
        rows = rows.with_columns(pl.Series(str(value.id), codes, pl.Int64))
        return links.passing(rows, value)


def without_idle(root: Variable, wanted: int) -> Variable:
    """The tree without those binds outside its operators that one variable does not need."""
    needed = {str(wanted), *_uses(root, [str(wanted)])}

    def kept(part: Part) -> Part:
        if isinstance(part, Variable | And | Has):
            return with_children(part, [*map(kept, children(part))])
        return Anything() if isinstance(part, Bind) and _is_idle(part, needed) else part

    has_binds = any(isinstance(part, Bind) for part in level(root))
    return cast(Variable, kept(root)) if has_binds and not is_dummy_root(root) else root


def _uses(description: Part, wanted: Collection[str]) -> Counter[str]:
    """How often each variable is referred to, other than by a bind that nothing needs."""
    parts, uses = list(level(description)), Counter[str]()
    uses.update(str(part.target) for part in parts if isinstance(part, Same))
    uses.update(str(id) for p in parts if isinstance(p, Filter) for id in referred(p.expression))
    idle = [part for part in parts if isinstance(part, Bind)]
    while live := [bind for bind in idle if not _is_idle(bind, {*wanted, *uses})]:
        idle = [bind for bind in idle if _is_idle(bind, {*wanted, *uses})]
        uses.update(str(id) for bind in live for id in referred(bind.expression))
    return uses


def _binds_any(part: Part, needed: Collection[str]) -> bool:
    return any(str(variable.id) in needed for variable in variables_seen(part))


def _is_idle(part: Description, needed: Collection[str]) -> bool:
    """Whether a part drops no row, and binds nothing that is needed."""
    is_open = isinstance(part, Bind) and isinstance(part.value.description, Anything)
    return (is_open or isinstance(part, Optionally)) and not _binds_any(part, needed)


def _is_test(part: Description, needed: Collection[str]) -> bool:
    """Whether a part only narrows the values of the described thing."""
    inner = (each for each in level(part) if isinstance(each, Variable))
    return is_plain(part) and not any(str(variable.id) in needed for variable in inner)


def _describes(part: Part) -> bool:
    """Whether a part says anything of the described thing itself."""
    if isinstance(part, Aside | Anything):
        return False
    return not isinstance(part, Or | Not | Optionally | And) or any(map(_describes, children(part)))


def _correlated(rows: pl.DataFrame, part: Description, node: str, wanted: set[str]) -> pl.DataFrame:
    return projected(rows, {*_uses(part, wanted), *[node] * _describes(part)})


def _split_ends(
    link: Has | Along | Triple | InGraph, needed: Collection[str]
) -> tuple[dict[int, Description], dict[str, Description]]:
    """For each variable of a link its tests, and if it has more conditions, those."""
    parts = [*children(link.clause), link.graph] if isinstance(link, InGraph) else children(link)
    tests, others = {}, {}
    for end in (part for part in parts if isinstance(part, Variable)):
        own = conjuncts(end.description)
        tests[end.id] = all_of(part for part in own if _is_test(part, needed))
        if rest := [part for part in own if not _is_test(part, needed)]:
            others[str(end.id)] = all_of(rest)
    return tests, others


def _equality(part: Description, node: str) -> tuple[str, str] | None:
    match part:
        case Same(target):
            return node, str(target)
        case Filter(Call("sameTerm", (VariableRef(one), VariableRef(other)))):
            return str(one), str(other)
    return None
