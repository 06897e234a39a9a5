"""Full relaxation on generated universities, shaped like the LUBM benchmark's, at two sizes.

python -m benchmarks.universities [--triples N]
"""

import argparse
import gc
import random
import time
from collections.abc import Iterator

import numpy as np

from acn.neighbors.context import GraphContext
from acn.neighbors.relaxation.conjunction import conjunction_of
from acn.neighbors.relaxation.partition import Relaxation
from acn.neighbors.warming import warm
from acn.rdf.graph import Graph
from acn.rdf.terms import Iri, Literal, Term
from acn.rdf.vocabulary import DOMAIN, RANGE, SUBCLASS, SUBPROPERTY, TYPE
from acn.sparql.importing import read_to_relax

BASE = "http://example.org/"
STANDARD = {
    "a": TYPE,
    "subclass": SUBCLASS,
    "subproperty": SUBPROPERTY,
    "domain": DOMAIN,
    "range": RANGE,
}
SCHEMA = """
FullProfessor subclass Professor, AssociateProfessor subclass Professor,
AssistantProfessor subclass Professor, Professor subclass Faculty, Lecturer subclass Faculty,
Faculty subclass Employee, Employee subclass Person, UndergraduateStudent subclass Student,
GraduateStudent subclass Student, Student subclass Person, GraduateCourse subclass Course,
Department subclass Organization, University subclass Organization,
ResearchGroup subclass Organization, headOf subproperty worksFor, worksFor subproperty memberOf,
undergraduateDegreeFrom subproperty degreeFrom, mastersDegreeFrom subproperty degreeFrom,
doctoralDegreeFrom subproperty degreeFrom, degreeFrom range University, degreeFrom domain Person,
advisor range Professor, teacherOf domain Faculty, teacherOf range Course
"""
QUERIES = {
    "course": "?x { ?x a :GraduateStudent ; :takesCourse :u0d0g0 ; :advisor :u0d0f0 }",
    "stayers": """?x ?y ?z { ?x a :GraduateStudent ; :memberOf ?z ; :undergraduateDegreeFrom ?y .
        ?y a :University . ?z a :Department ; :subOrganizationOf ?y }""",
    "papers": "?x { ?x a :Publication ; :publicationAuthor :u0d0f0, ?y . ?y a :GraduateStudent }",
    "contacts": """?x ?name ?email ?phone { ?x a :Professor ; :worksFor :u0d0 ; :name ?name ;
        :emailAddress ?email ; :telephone ?phone }""",
    "classes": "?x ?y { ?x a :Student ; :takesCourse ?y . ?y a :Course . :u0d0f0 :teacherOf ?y }",
    "students": """?x ?y ?z { ?x a :Student ; :memberOf ?y ; :emailAddress ?z .
        ?y a :Department ; :subOrganizationOf :u0 }""",
    "advisors": """?x ?y ?z { ?x a :Student ; :advisor ?y ; :takesCourse ?z .
        ?y a :Faculty ; :teacherOf ?z . ?z a :Course }""",
}

Statement = tuple[str, str, str]


def department(rng: random.Random, university: str, name: str) -> Iterator[Statement]:
    """A value that starts with a quote is a literal."""

    def person(who: str, kind: str, link: str, degrees: list[str]) -> Iterator[Statement]:
        yield from ((who, "a", kind), (who, link, name), (who, "telephone", '"xxx-xxx-xxxx'))
        yield who, "name", f'"{kind}{who.removeprefix(name)}'
        yield who, "emailAddress", f'"{who}@example.org'
        yield from ((who, f"{degree}DegreeFrom", f"u{rng.randrange(1000)}") for degree in degrees)

    yield from ((name, "a", "Department"), (name, "subOrganizationOf", university))
    for group in (f"{name}r{i}" for i in range(rng.randint(10, 20))):
        yield from ((group, "a", "ResearchGroup"), (group, "subOrganizationOf", name))
    ranks = ["FullProfessor"] * 8 + ["AssociateProfessor"] * 12 + ["AssistantProfessor"] * 10
    faculty = [f"{name}f{i}" for i in range(len(ranks) + 6)]
    courses: dict[str, list[str]] = {"c": [], "g": []}
    papers = []
    yield faculty[0], "headOf", name
    for who, rank in zip(faculty, ranks + ["Lecturer"] * 6, strict=True):
        yield from person(who, rank, "worksFor", ["undergraduate", "masters", "doctoral"])
        for level, kind in (("c", "Course"), ("g", "GraduateCourse")):
            for _ in range(rng.randint(1, 2)):
                courses[level].append(course := f"{name}{level}{len(courses[level])}")
                yield from ((course, "a", kind), (who, "teacherOf", course))
                yield course, "name", f'"{kind}{len(courses[level])}'
        for number in range(rng.randint(5, 18)):
            papers.append(paper := f"{who}p{number}")
            yield from ((paper, "a", "Publication"), (paper, "publicationAuthor", who))
            yield paper, "name", f'"Publication{number}'
    for who in (f"{name}s{i}" for i in range(len(faculty) * rng.randint(8, 14))):
        yield from person(who, "UndergraduateStudent", "memberOf", [])
        yield from ((who, "takesCourse", c) for c in rng.sample(courses["c"], rng.randint(2, 4)))
        if rng.random() < 0.2:
            yield who, "advisor", rng.choice(faculty[: len(ranks)])
    for who in (f"{name}m{i}" for i in range(len(faculty) * rng.randint(3, 4))):
        yield from person(who, "GraduateStudent", "memberOf", ["undergraduate"])
        yield from ((who, "takesCourse", c) for c in rng.sample(courses["g"], rng.randint(1, 3)))
        yield who, "advisor", rng.choice(faculty[: len(ranks)])
        yield from ((p, "publicationAuthor", who) for p in rng.sample(papers, rng.randint(0, 5)))


def generated(size: int) -> Graph:
    rng, codes, flat = random.Random(0), dict[str, int](), SCHEMA.replace(",", "").split()
    flat += [word for number in range(1000) for word in (f"u{number}", "a", "University")]
    triples = [codes.setdefault(word, len(codes)) for word in flat]
    count = 0
    while len(triples) < 3 * size:
        university, count = f"u{count // 20}", count + 1
        for statement in department(rng, university, f"{university}d{(count - 1) % 20}"):
            triples += [codes.setdefault(word, len(codes)) for word in statement]
    terms: list[Term] = [
        Literal(word[1:]) if word[0] == '"' else STANDARD.get(word) or Iri(BASE + word)
        for word in codes
    ]
    return Graph.coded(terms, np.array(triples))


def timings(size: int) -> dict[str, tuple[float, int]]:
    context, found = GraphContext(generated(size)), {}
    gc.freeze()  # As the commands do.
    for name, text in QUERIES.items():
        conjunction = conjunction_of(read_to_relax(f"SELECT {text}", {"": BASE}).query)
        times = []
        for _ in range(3):
            started = time.perf_counter()
            answers = Relaxation(context, conjunction, lambda _: ()).neighbors(10, 1_000)
            times.append(time.perf_counter() - started)
        assert answers.complete, (name, answers.notices)
        found[name] = sorted(times)[1], answers.total
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--triples", type=int, default=1_300_000)
    size = parser.parse_args().triples
    warm()
    small, large = timings(size), timings(10 * size)
    print(f"| query | concepts | {size:,} triples | {10 * size:,} | ratio |\n|---|---|---|---|---|")
    for name in QUERIES:
        (one, concepts), (ten, _) = small[name], large[name]
        print(f"| {name} | {concepts} | {one:.2f} s | {ten:.2f} s | {ten / one:.1f} |")
    one, ten = (sum(taken for taken, _ in run.values()) / len(run) for run in (small, large))
    print(f"| mean | | {one:.2f} s | {ten:.2f} s | {ten / one:.1f} |")


if __name__ == "__main__":
    main()
