"""Small cases of SHACL Core, with the focus nodes that the standard says are at fault.

Most put one constraint on the values of `:p`, and give each value a subject of its own.
"""

from dataclasses import dataclass

PREFIXES = """
@prefix : <http://example.org/> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
"""


@dataclass(frozen=True, slots=True)
class Case:
    shapes: str
    data: str
    at_fault: frozenset[str]
    """The focus nodes, as N-Triples."""


def case(shapes: str, data: str, at_fault: str) -> Case:
    nodes = (n if n[0] == '"' else f"<http://example.org/{n}>" for n in at_fault.split())
    return Case(PREFIXES + shapes, PREFIXES + data, frozenset(nodes))


def values(constraint: str, good: str, bad: str, more: str = "", path: str = ":p") -> Case:
    """`good` and `bad` hold what follows `:p` for each subject, with `|` between two subjects."""
    facts = {
        f"{name}{at}": f"; :p {text}" if text.strip() else ""
        for name, texts in (("good", good), ("bad", bad))
        for at, text in enumerate(texts.split("|"))
    }
    return case(
        f":S sh:targetClass :C ; sh:property [ sh:path {path} ; {constraint} ] .",
        "".join(f":{name} a :C {text} .\n" for name, text in facts.items()) + more,
        " ".join(name for name in facts if name.startswith("bad")),
    )


def typed(datatype: str, good: str, bad: str) -> Case:
    texts = ("|".join(f'"{t}"^^xsd:{datatype}' for t in ts.split("|")) for ts in (good, bad))
    return values(f"sh:datatype xsd:{datatype}", *texts)


_NEEDS_P = "sh:property [ sh:path :p ; sh:minCount 1 ]"
_IS_D = "sh:qualifiedValueShape [ sh:class :D ]"
_KINDS = ":d a :D . :d2 a :D . :e a :E . :E rdfs:subClassOf :F . :F rdfs:subClassOf :D ."

CASES = {
    "class": values("sh:class :D", ":d|:e|", ':x|"d"|:d, []', _KINDS),
    "two classes": values("sh:class :D, :E", ":e", ":d|:x", _KINDS),
    "class is not inferred": values("sh:class :D", ":d", ":x", ":p rdfs:range :D . :d a :D ."),
    "string": values("sh:datatype xsd:string", '"a"|"a"^^xsd:string', '"a"@en|1|:x'),
    "tagged string": values("sh:datatype rdf:langString", '"a"@en', '"a"'),
    "own datatype": values("sh:datatype :T", '"a"^^:T', '"a"'),
    "derived datatype": values("sh:datatype xsd:int", '"007"^^xsd:int', '7|"7"^^xsd:long'),
    "integer": typed("integer", "+1|007|123456789012345678901234567890", "1.0|x|1_000|"),
    "decimal": typed("decimal", "1|.5|1.|0.12345678901234567890123", "1e3|NaN|1,5"),
    "double": typed("double", "1|1E3|-INF|NaN", "inf|Infinity|nan|x"),
    "boolean": typed("boolean", "true|0", "TRUE|yes"),
    "byte": typed("byte", "-128|127", "128"),
    "natural": typed("nonNegativeInteger", "0|+3", "-1"),
    "date": typed("date", "2024-02-29|2020-01-01Z|-0044-03-15", "2023-02-29|2020|20200101"),
    "time stamp": typed("dateTime", "2020-01-01T24:00:00", "2020-01-01|2020-01-01 10:00:00"),
    "year": typed("gYear", "2020|-0500", "20|c. 1900|2020-01"),
    "month": typed("gYearMonth", "2020-01", "2020-13|2020"),
    "time": typed("time", "10:00:00|10:00:00.5Z", "25:00:00|noon"),
    "duration": typed("duration", "P1Y2M|-PT1.5S", "P|1 day"),
    "binary": typed("hexBinary", "0aFF", "0|xy"),
    "node kind": values("sh:nodeKind sh:IRI", ":x", '[]|"x"'),
    "two node kinds": values("sh:nodeKind sh:BlankNodeOrLiteral", '[]|"x"', ":x"),
    "a value": values("sh:minCount 1", "1|1, 2", ""),
    "two values": values("sh:minCount 2", '1, 2|1, 01|1, "1"^^xsd:int', "|1"),
    "one value": values("sh:maxCount 1", "|1", "1, 2|1, 01|1.0, 1.00"),
    "no value": values("sh:maxCount 0", "", "1"),
    "at least": values("sh:minInclusive 2", '2|2.5|3e0|"2"^^xsd:byte', '1|"3"|:x|"x"^^xsd:int'),
    "above": values("sh:minExclusive 2", "2.1", '2.0|"NaN"^^xsd:double|true'),
    "at most": values("sh:maxInclusive 9007199254740992", "9007199254740992", "9007199254740993"),
    "huge": values("sh:minInclusive 0", "123456789012345678901234567890", "-1"),
    "before": values(
        'sh:maxExclusive "2020-01-01"^^xsd:date',
        '"2019-12-31"^^xsd:date|"-0044-03-15"^^xsd:date',
        '"2020-01-01"^^xsd:date|2019',
    ),
    "since": values('sh:minInclusive "1900"^^xsd:gYear', '"1950"^^xsd:gYear', '"1850"^^xsd:gYear'),
    "shortest": values("sh:minLength 3", '"abc"|001|:x', '"éé"|[]'),
    "longest": values("sh:maxLength 2", '"😀é"|12', '"abc"|001|[]'),
    "pattern": values(r'sh:pattern "^\\d{3}$"', '"123"|007', r'"12"|"123\n"|[]'),
    "flags": values('sh:pattern "^ab" ; sh:flags "i"', '"ABc"', '"cab"'),
    "dot": values('sh:pattern "^a.b$" ; sh:flags "s"', r'"a\nb"', '"ab"'),
    "category": values(r'sh:pattern "^\\p{Lu}"', '"Éa"', '"éa"'),
    "back reference": values(r'sh:pattern "^(a+)b\\1$"', '"aabaa"', '"aaba"'),
    "languages": values('sh:languageIn ("en" "fr")', '"a"@en-GB|"a"@FR', '"a"|"a"@eng|:x'),
    "any language": values('sh:languageIn ("*")', '"a"@en', '"a"'),
    "unique language": values("sh:uniqueLang true", '"a"@en, "b"@en-GB|"a", "b"', '"a"@en, "b"@EN'),
    "equals": values("sh:equals :q", "1 ; :q 1|", "1|1 ; :q 1, 2|1 ; :q 01"),
    "disjoint": values("sh:disjoint :q", "1 ; :q 2|1 ; :q 01", "1, 2 ; :q 2"),
    "less": values("sh:lessThan :q", '1 ; :q 2.5|1|"a" ; :q "b"', '1 ; :q 1|1 ; :q "b"'),
    "less or equal": values("sh:lessThanOrEquals :q", "1 ; :q 1.0", "2 ; :q 1, 3"),
    "not": values("sh:not [ sh:class :D ]", ":x", ":d|:e", _KINDS),
    "and": values("sh:and ([ sh:class :D ] [ sh:class :E ])", ":e", ":d", _KINDS),
    "or": values("sh:or ([ sh:class :D ] [ sh:datatype xsd:integer ])", ":d|1", ":x|1.5", _KINDS),
    "xone": values("sh:xone ([ sh:class :D ] [ sh:class :E ])", ":d", ":e|:x", _KINDS),
    "node": values("sh:node [ sh:property [ sh:path :q ; sh:minCount 1 ] ]", "[ :q 1 ]", ":x|1"),
    "qualified least": values(f"{_IS_D} ; sh:qualifiedMinCount 1", ":d, :x", ":x|", _KINDS),
    "qualified most": values(f"{_IS_D} ; sh:qualifiedMaxCount 1", ":d, :x|", ":d, :d2", _KINDS),
    "has value": values("sh:hasValue 1", "1, 2", "2|01|"),
    "in": values('sh:in (:x 1 "a"@en)', ':x|1|"a"@EN', ':y|01|"a"|"1"^^xsd:int'),
    "sequence": values("sh:minCount 1", "[ :q 1 ]", ":x|", path="(:p :q)"),
    "values are a set": values(
        "sh:maxCount 1", "[ :q 1 ], [ :q 1 ]", "[ :q 1, 2 ]", path="(:p :q)"
    ),
    "inverse": values("sh:minCount 1", "", "", ":x :q :good0 .", "[ sh:inversePath :q ]"),
    "alternative": values(
        "sh:maxCount 1", "1 ; :q 1", "1 ; :q 2", "", "[sh:alternativePath (:p :q)]"
    ),
    "any number": values("sh:minCount 3", "[ :p 1 ]", ":bad0|1", "", "[ sh:zeroOrMorePath :p ]"),
    "once or more": values(
        "sh:nodeKind sh:IRI", ":good0|", ":x", ":x :p 1 .", "[sh:oneOrMorePath :p]"
    ),
    "at most once": values("sh:minCount 2", "1", "", "", "[ sh:zeroOrOnePath :p ]"),
    "inverse of a sequence": values(
        "sh:minCount 1",
        "",
        "",
        ":x :q [ :r :good0 ] ; :r [ :q :bad0 ].",
        "[sh:inversePath (:q :r)]",
    ),
    "warning": values("sh:minCount 1 ; sh:severity sh:Warning", "1", ""),
    "own severity": values("sh:minCount 1 ; sh:severity :Grave", "1", ""),
    "closed": case(
        ":S sh:targetClass :C ; sh:closed true ; sh:ignoredProperties (rdf:type) ;"
        " sh:property [ sh:path :p ], [ sh:path [ sh:inversePath :q ] ] .",
        ":a a :C ; :p 1 . :b a :C ; :q 1 . :c a :C ; :r 1 .",
        "b c",
    ),
    "closed values": values("sh:closed true", ":x", "[ :r 1 ]"),
    "nested closed": values("sh:node [ sh:closed true ]", ":x", "[ :r 1 ]"),
    "disjoint siblings": case(
        f":S sh:targetClass :C ; sh:property [ sh:path :p ; {_IS_D} ; sh:qualifiedMinCount 1 ;"
        " sh:qualifiedValueShapesDisjoint true ], [ sh:path :p ;"
        " sh:qualifiedValueShape [ sh:class :E ] ; sh:qualifiedMaxCount 5 ] .",
        f":a a :C ; :p :d . :b a :C ; :p :e . {_KINDS}",
        "b",
    ),
    "nested property": case(
        ":S sh:targetClass :C ; sh:property [ sh:path :q ; " + _NEEDS_P + " ] .",
        ":a a :C ; :q :b, :c . :b :p 1 .",
        "c",
    ),
    "target node": case(f":S sh:targetNode :a, :b, 'x' ; {_NEEDS_P} .", ":a :p 1 .", 'b "x"'),
    "target subclass": case(f":S sh:targetClass :D ; {_NEEDS_P} .", _KINDS + ":d :p 1 .", "d2 e"),
    "target subjects": case(f":S sh:targetSubjectsOf :q ; {_NEEDS_P} .", ":a :q :b .", "a"),
    "target objects": case(
        ":S sh:targetObjectsOf :q ; sh:nodeKind sh:IRI .", ":a :q :b, 'x'.", '"x"'
    ),
    "implicit target": case(f":D a rdfs:Class, sh:NodeShape ; {_NEEDS_P} .", _KINDS, "d d2 e"),
    "implicit target by a subclass": case(
        f":K rdfs:subClassOf rdfs:Class . :D a :K, sh:NodeShape ; {_NEEDS_P} .", ":d a :D .", "d"
    ),
    "cycle of classes": case(
        f":S sh:targetClass :C ; {_NEEDS_P} .",
        ":C rdfs:subClassOf :D . :D rdfs:subClassOf :C . :a a :D .",
        "a",
    ),
    "shapes are not data": case(
        f":S sh:targetClass :C ; {_NEEDS_P} . :b a :C . :a :p 1 .", ":a a :C .", "a"
    ),
    "deactivated": case(
        ":S sh:targetClass :C ; sh:node :T ; sh:property [ sh:path :q ; sh:maxCount 0 ] ."
        f":T sh:targetClass :C ; sh:deactivated true ; {_NEEDS_P} .",
        ":a a :C . :b a :C ; :q 1 .",
        "b",
    ),
    "nested warning": values(
        "sh:node [ sh:class :D ; sh:severity sh:Warning ]", ":d", ":x", _KINDS
    ),
    "recursion": case(
        f":S sh:targetClass :C ; {_NEEDS_P}, [ sh:path :q ; sh:node :S ] .",
        ":a a :C ; :p 1 ; :q :b . :b :p 1 ; :q :a . :c a :C ; :p 1 ; :q [ :p 1 ; :q :x ] .",
        "c",
    ),
    "deep recursion": case(
        f":S sh:targetNode :n0 ; {_NEEDS_P}, [ sh:path :q ; sh:node :S ] .",
        "".join(f":n{at} :p 1 ; :q :n{at + 1} ." for at in range(40)),
        "n0",
    ),
}
