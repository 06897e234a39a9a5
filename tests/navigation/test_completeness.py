"""Connected patterns are drawn from the data, and then built with nothing but the links offered."""

import random
from dataclasses import dataclass, replace

import pytest

from acn.navigation.place import View
from acn.query.focus import Focus
from acn.query.tree import Query, Variable
from acn.rdf.terms import Blank, Iri, Literal
from tests.support.graphs import random_turtle
from tests.support.oracle import TYPE, Oracle, TooMuchWork, read_triples, value_of

MOST_SOLUTIONS = 600
VIEW = View(rows=MOST_SOLUTIONS)


@dataclass(frozen=True)
class Var:
    name: str


def draw(oracle, subjects, rng, size):
    """Triples of which each touches an earlier one, with most terms made variables."""
    start = rng.choice(subjects)
    nodes, triples = [start], []
    for _ in range(size):
        near = {t for node in nodes for end in (0, 2) for t in oracle.at[end].get(node, ())}
        near = sorted(near - set(triples), key=str)
        closing = [t for t in near if t[0] in nodes and t[2] in nodes]
        if near:
            s, p, o = rng.choice(closing if closing and rng.random() < 0.6 else near)
            triples.append((s, p, o))
            nodes += [n for n in (s, o)[: 1 if p == TYPE else 2] if not isinstance(n, Literal)]
    free = {
        term: Var(str(term))
        for s, p, o in triples
        for term in (s, o)[: 1 if p == TYPE else 2]
        if isinstance(term, Blank) or term == start or rng.random() < 0.75
    }
    pattern = []
    for s, p, o in triples:
        # As a first step, a variable property lists the whole graph.
        may_vary = p != TYPE and (pattern or len(oracle.triples) < MOST_SOLUTIONS)
        relation = Var(str(p)) if may_vary and rng.random() < 0.1 else p
        pattern.append((free.get(s, s), relation, free.get(o, o)))
    return free[start], pattern


def solve(oracle, pattern):
    """The solutions of a basic graph pattern, one triple after the other."""
    solutions = [{}]
    for atom in pattern:
        extended = []
        for known in solutions:
            given = [(i, known.get(t, t)) for i, t in enumerate(atom)]
            lists = [oracle.at[i].get(t, ()) for i, t in given if isinstance(t, Iri | Blank)]
            for triple in min(lists, key=len, default=oracle.triples):
                found = dict(known)
                if all(
                    found.setdefault(wanted, term) == term
                    if isinstance(wanted, Var)
                    else value_of(wanted) == value_of(term)
                    for wanted, term in zip(atom, triple, strict=True)
                ):
                    extended.append(found)
            if len(extended) > MOST_SOLUTIONS:
                raise TooMuchWork
        solutions = extended
    return solutions


class Builder:
    def __init__(self, explorer, start):
        self.explorer, self.cycles = explorer, 0
        self.place = explorer.visit(Query(), VIEW)
        self.variables = {start: self.place.query.root.id}

    @staticmethod
    def links(place, kind, value):
        links = [s for s in place.suggestions if s.kind == kind]
        return [s for s in links if value_of(value) in (s.value, value_of(s.term))]

    def click(self, kind, value):
        found = self.links(self.place, kind, value)
        if not found and kind in self.place.more:
            search = replace(VIEW, find=value.value)
            found = self.links(self.explorer.visit(self.place.query, search), kind, value)
        assert found and found[0].safe, f"{kind} {value} after “{self.place.sentence}”"
        self.place = self.explorer.visit(found[0].query, VIEW)

    def move_to(self, variable):
        for move in self.place.moves():
            if isinstance(part := Focus.of(move.query).part, Variable) and part.id == variable:
                self.place = self.explorer.visit(move.query, VIEW)
                return
        pytest.fail(f"No move to noun {variable} in “{self.place.sentence}”")

    def add(self, s, p, o):
        inverse = s not in self.variables
        here, there = (o, s) if inverse else (s, o)
        self.move_to(self.variables[here])
        if p == TYPE and not isinstance(o, Var) and not inverse:
            self.click("class", o)
        elif isinstance(p, Var):
            self.click("operator", "inverse-triple" if inverse else "triple")
            triple = Focus.of(self.place.query).trail[-2]
            terms = (s, p) if inverse else (p, o)
            for variable, term in zip((triple.first, triple.second), terms, strict=True):
                self.move_to(variable.id)
                self.fill(term)
        else:
            self.click("inverse" if inverse else "property", p)
            self.fill(there)

    def fill(self, term):
        variable = Focus.of(self.place.query).variable.id
        if not isinstance(term, Var):
            self.click("term", term)
        elif term in self.variables:
            column = next(c.name for c in self.place.columns if c.variable == self.variables[term])
            self.click("variable", column)
            self.cycles += 1
        self.variables.setdefault(term, variable)


def reach_patterns(explorer, oracle, rng, count):
    """Reach `count` patterns, and say how many co-references that took."""
    subjects, cycles = sorted(oracle.at[0], key=str), 0
    while count:
        start, pattern = draw(oracle, subjects, rng, rng.randint(2, 5))
        try:
            solutions = solve(oracle, pattern)
        except TooMuchWork:
            continue
        builder = Builder(explorer, start)
        for atom in pattern:
            builder.add(*atom)
        variables = {variable: t for t, variable in builder.variables.items() if isinstance(t, Var)}
        place = builder.place
        assert {column.variable for column in place.columns} == set(variables), place.sentence
        expected = {
            tuple(found[variables[c.variable]] for c in place.columns) for found in solutions
        }
        assert set(place.result.rows) == expected != set(), place.sentence
        count, cycles = count - 1, cycles + builder.cycles
    return cycles


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_pattern_of_a_generated_graph_is_reached(seed, explore, tmp_path):
    explorer = explore(random_turtle(seed))
    oracle = Oracle(read_triples(tmp_path / "graph.ttl"))
    assert reach_patterns(explorer, oracle, random.Random(seed), 20) >= 10


@pytest.mark.slow
def test_patterns_of_a_real_graph_are_reached(europe, europe_oracle):
    assert reach_patterns(europe, europe_oracle, random.Random(1), 15) >= 2
