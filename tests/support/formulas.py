"""Random expressions and routes over the vocabulary of `random_trig`."""

from acn.query.expressions import FUNCTIONS, Call, Constant, Placeholder, Type, VariableRef
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    PathModifier,
    PredicatePath,
    RepeatedPath,
    SequencePath,
)
from acn.rdf.terms import Iri, Literal
from acn.rdf.values import BOOLEAN, DECIMAL, INTEGER
from tests.support.graphs import RDF, ex

CALLS = {
    Type.NUMBER: "+ + - * / negative ABS FLOOR STRLEN YEAR xsd:integer IF COALESCE",
    Type.TEXT: "STR STR STR LANG UCASE CONCAT STRAFTER IF COALESCE",
    Type.TRUTH: "= != < <= > >= sameTerm IN && || ! ! BOUND BOUND isIRI isLiteral isNumeric "
    "CONTAINS STRENDS",
}
FIXED = {
    Type.NUMBER: [*(Literal(str(n), INTEGER) for n in (0, 1, 2, 3, -1)), Literal("2.5", DECIMAL)],
    Type.TEXT: [Literal(text) for text in ("", "e", "2", "e1", 'a "b" }')],
    Type.TRUTH: [Literal("true", BOOLEAN), Literal("false", BOOLEAN)],
    Type.ENTITY: [ex("e0"), ex("e1")],
}
MEMBERS = SequencePath(
    (
        RepeatedPath(PredicatePath(Iri(RDF + "rest")), PathModifier.ZERO_OR_MORE),
        PredicatePath(Iri(RDF + "first")),
    )
)


def random_expression(rng, wanted, variables, numbers, depth=2):
    """A call that mostly fits its types.

    `numbers` are those of `variables` that should hold one.
    """

    def operand(type, depth):
        if type == Type.ANY:
            type = rng.choice([Type.NUMBER, Type.NUMBER, Type.TEXT, Type.ENTITY])
        if type in CALLS and depth and rng.random() < (0.3 if type == Type.NUMBER else 0.8):
            return call(type, depth - 1)
        if rng.random() < 0.02:
            return rng.choice([Placeholder(), Call("nothing")])
        if variables and rng.random() < (0.7 if numbers or type != Type.NUMBER else 0.3):
            fitting = numbers if type == Type.NUMBER and rng.random() < 0.9 else []
            return VariableRef(rng.choice(fitting or variables))
        return Constant(rng.choice(FIXED.get(type, FIXED[Type.NUMBER])))

    def call(type, depth):
        name = rng.choice(CALLS[type].split())
        signature = FUNCTIONS[name]
        count = min(signature.most, signature.least + rng.randrange(2))
        if name in ("BOUND", "STR") and variables and rng.random() < 0.8:
            return Call(name, (VariableRef(rng.choice(variables)),))
        alike = type if signature.result == Type.ANY else rng.choice([Type.NUMBER, Type.ANY])
        types = [alike if t == Type.ANY else t for t in map(signature.type_at, range(count))]
        return Call(name, tuple(operand(type, depth) for type in types))

    return call(wanted, depth - 1) if rng.random() < 0.93 else operand(Type.ENTITY, 0)


def random_route(rng, depth=2):
    property, inverse = ex(rng.choice(["knows", "hasPart", "locatedIn"])), rng.random() < 0.3
    match rng.choices(range(6), [4, 1, 5, 2, 2, 1] if depth else [4, 1, 0, 0, 0, 0])[0]:
        case 0:
            return PredicatePath(property, inverse)
        case 1:
            return NegatedPath((property, ex("size"))[: rng.choice([1, 2])], inverse)
        case 2:
            return RepeatedPath(random_route(rng, depth - 1), rng.choice(list(PathModifier)))
        case 3 | 4 as kind:
            return (SequencePath, AlternativePath)[kind - 3](
                tuple(random_route(rng, depth - 1) for _ in range(2))
            )
    return SequencePath((PredicatePath(ex("items")), MEMBERS))
