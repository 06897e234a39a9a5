"""A fixed walk on Mondial's Europe: each click, and the pattern that a person would write."""

from dataclasses import dataclass

BASE = "http://www.semwebtech.org/mondial/10/"
META = BASE + "meta#"


@dataclass(frozen=True, slots=True)
class Step:
    click: str
    """`start`, `find TEXT`, `page N`, `move COLUMN`, or a suggestion's kind and end of value."""
    where: str = ""
    columns: str = "?x"
    focus: str = "?x"
    owner: str = ""
    index: str = ""
    """The pattern with the part in focus required, if that differs from `where`."""
    values: str = ""
    """The pattern of the values to suggest, if that differs from the index's."""
    order: str = ""
    by_label: bool = False


def _countries() -> list[Step]:
    neighbors = "?x a :Country ; :neighbor ?y ."
    germany = "?x a :Country ; :neighbor <countries/D/> ."
    capital = f"{germany} ?x :capital ?y ."
    people = f"{capital} ?y :population ?z ."
    large = f"{people} FILTER(?z > 1000000)"
    named = f'{neighbors} ?y :name ?name FILTER(REGEX(?name, "germ", "i"))'
    chosen = f"VALUES ?y {{ <countries/D/> }} {neighbors}"
    return [
        Step("start"),
        Step("class #Country", "?x a :Country"),
        Step("property #neighbor", neighbors, "?x ?y", "?y", "?x"),
        Step("find germ", neighbors, "?x ?y", "?y", "?x", values=named),
        Step("term /D/", germany, "?x", "?y", "?x", index=chosen, values=neighbors),
        Step("move 0", germany),
        Step("property #capital", capital, "?x ?y", "?y", "?x"),
        Step("property #population", people, "?x ?y ?z", "?z", "?y"),
        Step("find > 1000000", people, "?x ?y ?z", "?z", "?y", values=large),
        Step("filter 1000000", large, "?x ?y ?z", "?z", "?y"),
        Step("operator descending", large, "?x ?y ?z", "?z", "?y", order="DESC(?z)"),
    ]


def _cities() -> list[Step]:
    cities = "?x a :City ."
    owned = f"{cities} ?y :hasCity ?x ."
    countries = f"{owned} ?y a :Country ."
    french = f"{cities} <countries/F/> :hasCity ?x ; a :Country ."
    chosen = f"VALUES ?y {{ <countries/F/> }} {countries}"
    counted = f"{french} ?x :hadPopulation ?y ."
    dated = f"{counted} ?y :year ?z ."
    return [
        Step("start"),
        Step("class #City", cities),
        Step("page 2", cities),
        Step("inverse #hasCity", owned, "?x ?y", "?y", "?x"),
        Step("class #Country", countries, "?x ?y", "?y", "?x"),
        Step("term /F/", french, "?x", "?y", "?x", index=chosen, values=countries),
        Step("move 0", french),
        Step("property #hadPopulation", counted, "?x ?y", "?y", "?x"),
        Step("property #year", dated, "?x ?y ?z", "?z", "?y"),
    ]


def _rivers() -> list[Step]:
    flowing = "?x a :River ; :flowsInto ?y ."
    seas = f"{flowing} ?y a :Sea ."
    long = f"{seas} ?x :length ?z ."
    return [
        Step("start"),
        Step("class #River", "?x a :River"),
        Step("property #flowsInto", flowing, "?x ?y", "?y", "?x"),
        Step("class #Sea", seas, "?x ?y", "?y", "?x"),
        Step("move 0", seas, "?x ?y"),
        Step("property #length", long, "?x ?y ?z", "?z", "?x"),
        Step("operator descending", long, "?x ?y ?z", "?z", "?x", order="DESC(?z)"),
    ]


def _mountains() -> list[Step]:
    mountains = "?x a :Mountain ."
    ranged = f"{mountains} ?x :inMountains ?y ."
    maybe = f"{mountains} OPTIONAL {{ ?x :inMountains ?y }}"
    insular = f"{maybe} ?x :locatedOnIsland ?z ."
    mainland = f"{maybe} FILTER NOT EXISTS {{ ?x :locatedOnIsland ?z }}"
    return [
        Step("start"),
        Step("class #Mountain", mountains),
        Step("property #inMountains", ranged, "?x ?y", "?y", "?x"),
        Step("operator optional", maybe, "?x ?y", "?y", "?x", index=ranged),
        Step("move 0", maybe, "?x ?y"),
        Step("property #locatedOnIsland", insular, "?x ?y ?z", "?z", "?x"),
        Step("operator not", mainland, "?x ?y", "?z", "?x", index=insular),
    ]


def _waters() -> list[Step]:
    either = "{ ?x a :Lake } UNION { ?x a :Sea }"
    return [
        Step("start"),
        Step("class #Lake", "?x a :Lake"),
        Step("operator or", "?x a :Lake", index="*"),
        Step("class #Sea", either),
        Step("move 0", either),
        Step("operator ascending", either, by_label=True),
    ]


def _triangles() -> list[Step]:
    one = "?x a :Country ; :neighbor ?y ."
    two = f"{one} ?y :neighbor ?z ."
    three = f"{two} ?z :neighbor ?w ."
    closed = f"{two} ?z :neighbor ?x ."
    return [
        Step("start"),
        Step("class #Country", "?x a :Country"),
        Step("property #neighbor", one, "?x ?y", "?y", "?x"),
        Step("property #neighbor", two, "?x ?y ?z", "?z", "?y"),
        Step("property #neighbor", three, "?x ?y ?z ?w", "?w", "?z"),
        Step("variable country", closed, "?x ?y ?z", "?x", "?z"),
    ]


def _search() -> list[Step]:
    named = """{ ?x :name ?name FILTER(REGEX(?name, "donau", "i")) }
        UNION { ?s ?p ?x FILTER(isLiteral(?x) && REGEX(?x, "donau", "i")) }
        UNION { ?x a ?class FILTER(isIRI(?x) && REGEX(STR(?x), "donau[^/]*/$", "i")) }"""
    donau = "VALUES ?x { <rivers/Donau/> }"
    tributaries = f"{donau} ?y :flowsInto ?x"
    return [
        Step("start"),
        Step("find donau", values=named),
        Step("term /Donau/", donau, values="*"),
        Step("inverse #flowsInto", tributaries, "?x ?y", "?y", "?x"),
    ]


STEPS = [
    *_countries(),
    *_cities(),
    *_rivers(),
    *_mountains(),
    *_waters(),
    *_triangles(),
    *_search(),
]
