"""The standard `sh:ValidationReport`, in Turtle."""

from collections.abc import Callable, Iterator, Sequence

from acn.query import property_paths as paths
from acn.rdf.terms import Blank, Iri
from acn.shacl.shapes import SH, Failure

_REPEATS = {"*": "zeroOrMore", "+": "oneOrMore", "?": "zeroOrOne"}


def path_text(path: paths.PropertyPath, name: Callable[[Iri], str] = str) -> str:
    """A property path as SHACL writes it."""
    match path:
        case paths.PredicatePath(property, inverse):
            return f"[ sh:inversePath {name(property)} ]" if inverse else name(property)
        case paths.RepeatedPath(inner, times):
            return f"[ sh:{_REPEATS[times]}Path {path_text(inner, name)} ]"
    assert isinstance(path, paths.SequencePath | paths.AlternativePath)
    parts = f"( {' '.join(path_text(part, name) for part in path.parts)} )"
    return parts if isinstance(path, paths.SequencePath) else f"[ sh:alternativePath {parts} ]"


def report_text(failures: Sequence[Failure]) -> str:
    head = f"@prefix sh: <{SH}> .\n\n[] a sh:ValidationReport ;\n  sh:conforms "
    results = (text for failure in failures for text in sorted(_results(failure)))
    return " ;\n".join([head + ("false" if failures else "true"), *results]) + " .\n"


def _results(failure: Failure) -> Iterator[str]:
    shape = failure.shape
    # The labels of the shapes' blank nodes must not meet those of the data's.
    source = f"_:shape-{shape.node.value}" if isinstance(shape.node, Blank) else shape.node
    shared = [
        f"sh:resultSeverity {_short(shape.severity)}",
        f"sh:sourceConstraintComponent {_short(failure.constraint.component)}",
        f"sh:sourceShape {source}",
        *(f"sh:resultMessage {message}" for message in shape.messages),
    ]
    own_path = path_text(shape.path) if shape.path else None
    for result in failure.results:
        facts = ["a sh:ValidationResult", f"sh:focusNode {result.focus}"]
        facts += [f"sh:resultPath {path}"] if (path := result.property or own_path) else []
        facts += [f"sh:value {result.value}"] if result.value else []
        yield "  sh:result [\n    " + " ;\n    ".join(facts + shared) + "\n  ]"


def _short(iri: Iri) -> str:
    name = iri.value.removeprefix(SH)
    return f"sh:{name}" if name.isalpha() else str(iri)
