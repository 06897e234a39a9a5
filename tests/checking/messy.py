"""Random graphs that are mostly regular, with slips of every kind."""

import random

from tests.checking.shop import PREFIXES

_LITERALS = [
    *("1", "2.5", "3e0", "-4", "90000000", '"5"', '"x"@en', '"y"@en', '"z"@fr', "true"),
    *('"no"^^xsd:boolean', '"n/a"^^xsd:integer', '"1999-13-01"^^xsd:date', '"1999"^^xsd:gYear'),
    *('"-0044-03-15"^^xsd:date', '"25:00:00"^^xsd:time', '"P1D"^^xsd:duration', '"q"^^:unit'),
    '"a \\" # \\n b"',
]


def messy(seed, type="a"):
    rng, lines = random.Random(seed), []
    things = {kind: [f":{kind}{n}" for n in range(rng.randint(3, 45))] for kind in "ABCD"}
    things["D"] = [f"_:d{n}" for n in range(len(things["D"]))]
    everything = [thing for some in things.values() for thing in some]
    makers = [
        lambda: str(rng.randint(10, 99)),
        lambda: f'"{rng.randint(1990, 2020)}-01-01"^^xsd:date',
        lambda: f'"w{rng.randint(0, 999)}"@en',
        *(lambda some=some: rng.choice(some) for some in things.values()),
    ]
    usual = {f":p{n}": rng.choice(makers) for n in range(6)} | {"skos:prefLabel": makers[2]}
    strange = [*_LITERALS, ":nowhere", "<urn:far>", "[]", "owl:Thing", *rng.sample(everything, 9)]
    for kind, some in things.items():
        properties = rng.sample(list(usual), 4)
        for at, thing in enumerate(some):
            kinds = [kind] * (rng.random() > 0.02) + [rng.choice("ABCE")] * (rng.random() < 0.04)
            lines += [f"{thing} {type} :{each} ." for each in kinds]
            lines.append(f"{thing} :within {some[at // 2]} ." * (at > 0))
            for property in properties:
                for _ in range(rng.choices([0, 1, 2], [2, 96, 2])[0]):
                    value = rng.choice(strange) if rng.random() < 0.03 else usual[property]()
                    lines.append(f"{thing} {property} {value} .")
    axioms = [
        *(
            f":p{n} rdfs:{end} :{rng.choice('ABCE')} ."
            for n in range(6)
            for end in ("domain", "range")
        ),
        *(f":p{n} a owl:FunctionalProperty ." for n in range(3)),
        ":p0 rdfs:range xsd:integer .",
        ":A owl:disjointWith :B .",
        ":C rdfs:subClassOf :A .",
        ":E rdfs:subClassOf :C .",
        ":A rdfs:subClassOf :E .",
        ":p1 owl:inverseOf :p2 .",
        ":A0 :within :A2 .",
    ]
    return PREFIXES + "\n".join([*lines, *rng.sample(axioms, 8)])
