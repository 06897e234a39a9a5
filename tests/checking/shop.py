"""A tidy graph of orders, and the slips that can be made in it."""

import random

from tests.support.graphs import HEADER

PREFIXES = HEADER + (
    "@prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
    "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n"
    "@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .\n"
)


def shop(seed=0):
    """Its statements, as triples of Turtle terms."""
    rng, triples = random.Random(seed), []
    for n in range(40):
        own = f":customer{n}"
        triples += [(own, "a", ":Customer"), (own, "rdfs:label", f'"Customer {n}"')]
        triples += [(own, ":address", f":address{n}"), (f":address{n}", ":street", f'"Street {n}"')]
        triples += [(own, ":phone", f'"{n}-{i}"') for i in range(rng.randrange(3))]
    for n in range(40):
        own = f":topic{n}"
        triples += [(own, "a", "skos:Concept"), (own, "skos:prefLabel", f'"topic {n}"@en')]
        triples += [(own, "skos:prefLabel", f'"sujet {n}"@fr')]
        place = (
            ("skos:topConceptOf", ":topics") if n < 2 else ("skos:broader", f":topic{n // 2 - 1}")
        )
        triples.append((own, *place))
    for n in range(40):
        own = f":clerk{n}"
        triples += [(own, "a", ":Clerk"), *[(own, ":reportsTo", f":clerk{(n - 1) // 3}")] * (n > 3)]
    for n in range(100):
        own = f":order{n}"
        triples += [(own, "a", ":Order"), (own, ":customer", f":customer{rng.randrange(40)}")]
        triples.append((own, ":freight", f"{rng.lognormvariate(3, 1):.2f}"))
        triples.append((own, ":day", f'"{rng.randrange(2015, 2025)}-03-{n % 28 + 1:02}"^^xsd:date'))
        triples.append((own, ":paid", rng.choice(["true", "false"])))
        triples.append((own, ":boxes", f'"{rng.randrange(1, 9)}"^^xsd:positiveInteger'))
    return triples


def turtle(triples, without=(), more=""):
    """`without` lists the beginnings of triples to leave out."""
    kept = (t for t in triples if not any(t[: len(start)] == start for start in without))
    return PREFIXES + "".join(f"{s} {p} {o} .\n" for s, p, o in kept) + more


def replaced(subject, property, value):
    return {"without": [(subject, property)], "more": f"{subject} {property} {value} ."}


SLIPS = {
    "a day that does not exist": (
        "ill-typed",
        "order7",
        replaced(":order7", ":day", '"2021-02-30"^^xsd:date'),
        "1 of 100 values of “day” is not a valid xsd:date.",
    ),
    "a word for a boolean": (
        "ill-typed",
        "order7",
        replaced(":order7", ":paid", '"yes"^^xsd:boolean'),
        "1 of 100 values of “paid” is not a valid xsd:boolean.",
    ),
    "an integer out of its bounds": (
        "ill-typed",
        "order7",
        replaced(":order7", ":boxes", '"0"^^xsd:positiveInteger'),
        "1 of 100 values of “boxes” is not a valid xsd:positiveInteger.",
    ),
    "a number as text": (
        "odd-datatype",
        "order7",
        replaced(":order7", ":freight", '"12.50"'),
        "Among orders, 1 of 100 values of “freight” is plain text, "
        "where the usual one is xsd:decimal.",
    ),
    "a name for a link": (
        "odd-datatype",
        "order7",
        replaced(":order7", ":customer", '"Customer 3"'),
        "Among orders, 1 of 100 values of “customer” is plain text, where the usual one is a link.",
    ),
    "a link to the wrong kind": (
        "odd-class",
        "order7",
        replaced(":order7", ":customer", ":order8"),
        "Among orders, 1 of 100 values of “customer” is an order, "
        "where the usual one is a customer.",
    ),
    "no class": (
        "untyped",
        "order7",
        replaced(":order7", ":customer", ':new . :new rdfs:label "New"'),
        "1 of 100 values of “customer” has no class.",
    ),
    "no customer": (
        "missing",
        "order7",
        {"without": [(":order7", ":customer")]},
        "1 of 100 orders has no customer.",
    ),
    "no parent, and not at the top": (
        "missing",
        "topic30",
        {"without": [(":topic30", "skos:broader")]},
        "1 of 40 concepts has no broader concept, "
        "leaving aside those that are a top concept of something.",
    ),
    "an address without a street": (
        "missing",
        "address7",
        {"without": [(":address7",)], "more": ":address7 :zip 1 ."},
        "1 of 40 values of “address” has no street.",
    ),
    "two customers": (
        "second-value",
        "order7",
        {"more": ":order7 :customer :customer0, :customer1 ."},
        "1 of 100 orders with “customer” has more than one.",
    ),
    "a mistyped link": (
        "dangling",
        "order7",
        replaced(":order7", ":customer", ":custmer3"),
        "1 of 100 values of “customer” is a thing of which nothing is said.",
    ),
    "grams for kilograms": ("outlier", "order7", replaced(":order7", ":freight", "25000.0"), None),
    "a mistyped year": (
        "outlier",
        "order7",
        replaced(":order7", ":day", '"1019-03-01"^^xsd:date'),
        None,
    ),
    "a topic above itself": (
        "cycle",
        "topic2",
        {"more": ":topic2 skos:broader :topic6 ."},
        "2 of 38 things with “broader concept” lead back to themselves by it.",
    ),
    "a clerk above her chief": (
        "cycle",
        "clerk4",
        replaced(":clerk4", ":reportsTo", ":clerk13"),
        None,
    ),
    "outside a domain": (
        "domain",
        "customer3",
        {"more": ":freight rdfs:domain :Order . :customer3 :freight 20.5 ."},
        "1 of 101 things with “freight” is a customer, though its declared domain is an order.",
    ),
    "outside a range": (
        "range",
        "order7",
        replaced(
            ":order7",
            ":customer",
            ":clerk1 . :customer rdfs:range [ owl:unionOf (:Customer :Firm) ]",
        ),
        "1 of 100 values of “customer” is a clerk, "
        "though its declared range is a customer or a firm.",
    ),
    "outside a range of literals": (
        "range",
        "order7",
        replaced(":order7", ":day", "7 . :day rdfs:range xsd:date"),
        "1 of 100 values of “day” is xsd:integer, though its declared range is xsd:date.",
    ),
    "disjoint superclasses": (
        "disjoint",
        "order7",
        {
            "more": ":Order rdfs:subClassOf :Deed . :Customer rdfs:subClassOf :Agent ."
            ":Agent owl:disjointWith :Deed . :order7 a :Customer ."
        },
        "1 thing is both an agent and a deed, which are declared disjoint.",
    ),
    "a functional property": (
        "functional",
        "order7",
        {"more": ":freight a owl:FunctionalProperty . :order7 :freight 21.5 ."},
        "1 of 100 things with “freight” has more than one, though it is declared functional.",
    ),
    "two preferred labels": (
        "two-labels",
        "topic7",
        {"more": ':topic7 skos:prefLabel "thème"@fr, "subject"@en .'},
        "1 of 40 things has several preferred labels in one language.",
    ),
}
