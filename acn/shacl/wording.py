"""A constraint's results as one sentence: "3 of 830 orders have no customer"."""

from collections.abc import Iterator

from acn.language.lexicon import Lexicon
from acn.language.messages import Messages
from acn.language.speech import NounForm
from acn.query import property_paths as paths
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Blank, Iri, Literal, Term
from acn.shacl.shapes import PAIRS, SH, Constraint, Failure, Shape

_MOST_NAMED, _DEEPEST = 5, 3


def vocabulary(failure: Failure) -> Iterator[Iri]:
    """The IRIs that the sentence may name."""
    yield from {result.property for result in failure.results if result.property}
    pending = [(failure.shape, [failure.constraint], 0)]
    for shape, constraints, depth in pending:
        for path in filter(None, (each.path for each in (shape, *shape.properties))):
            yield from paths.properties_in(path)
        for each in constraints:
            named = [each.value] * (each.parameter in ("class", "hasValue", *PAIRS))
            yield from (t for t in (*named, *each.terms[:_MOST_NAMED]) if isinstance(t, Iri))
            if depth < _DEEPEST:
                pending += ((inner, inner.constraints, depth + 1) for inner in each.shapes)


class Wording:
    """English makes nouns of labels. Other languages quote them, so no word has to agree."""

    def __init__(self, lexicon: Lexicon, messages: Messages, prefixes: Prefixes) -> None:
        self._lexicon, self._messages, self._prefixes = lexicon, messages, prefixes
        self._speech, self._is_english = lexicon.speech, messages.language == "en"

    def sentence(self, failure: Failure, count: int, total: int, kind: Iri | None) -> str:
        """`count` of `total` focus nodes are at fault. `kind` is their class, if they have one."""
        gettext = self._messages.gettext
        noun = self._lexicon.class_noun(kind) if kind else gettext("thing")
        if not self._is_english and kind and noun != self._speech.unquoted(noun):
            things = self._messages.ngettext(
                "{count} thing of the class {name}",
                "{count} things of the class {name}",
                total,
                name=noun,
            )
        else:
            things = self._speech.counted(total, noun)
        some = gettext("{count} of {things}", count=count, things=things) if total > 1 else things
        text = self._claim(failure, some, count)
        if not (messages := failure.shape.messages):
            return text
        order = (self._lexicon.reader, self._messages.language, "", "en")
        ranks = {tag: at for at, tag in reversed(list(enumerate(order)))}
        message = min(messages, key=lambda m: ranks.get(m.language.partition("-")[0], len(order)))
        return gettext("{claim}: {message}", claim=text, message=" ".join(message.value.split()))

    def _claim(self, failure: Failure, some: str, count: int) -> str:
        constraint, path, messages = failure.constraint, failure.shape.path, self._messages
        name, gettext = constraint.parameter, messages.gettext

        def has(what: str) -> str:
            return messages.ngettext(
                "{some} has {what}", "{some} have {what}", count, some=some, what=what
            )

        if name == "closed":
            used = sorted({r.property for r in failure.results if r.property}, key=str)
            names = self._listed([self._name(paths.PredicatePath(iri)) for iri in used])
            return has(gettext("a property that is not allowed ({names})", names=names))
        if not path:
            is_negated = name == "not"
            what = self._shape(constraint.shapes[0], 1) if is_negated else self._what(constraint, 0)
            if is_negated:
                return messages.ngettext(
                    "{some} is {what}", "{some} are {what}", count, some=some, what=what
                )
            return messages.ngettext(
                "{some} is not {what}", "{some} are not {what}", count, some=some, what=what
            )
        one, a_value, several = self._nouns(path)
        if name.endswith("Count") or name == "hasValue":
            size = 1 if name == "hasValue" else int(constraint.value.value)
            if constraint.shapes or name == "hasValue":
                shapes = constraint.shapes
                what = self._shape(shapes[0], 1) if shapes else self._what(constraint, 0)
                one, a_value = (
                    gettext("{one} that is {what}", one=n, what=what) for n in (one, a_value)
                )
                several = gettext("{several} that are {what}", several=several, what=what)
            if "max" in name.lower():
                if size < 2:
                    some_or_more = gettext("more than one {one}", one=one)
                    return has(
                        some_or_more
                        if size
                        else gettext("{one}, which is not allowed", one=a_value)
                    )
                return has(gettext("more than {size} {several}", size=size, several=several))
            if size > 1:
                return has(gettext("fewer than {size} {several}", size=size, several=several))
            return messages.ngettext(
                "{some} has no {one}", "{some} have no {one}", count, some=some, one=one
            )
        if name == "uniqueLang":
            return has(gettext("more than one {one} in the same language", one=one))
        if name == "not":
            what = self._shape(constraint.shapes[0], 1)
            return has(gettext("{one} that is {what}", one=a_value, what=what))
        if name in ("equals", "disjoint"):
            other = self._name(paths.PredicatePath(Iri(constraint.value.value)))
            if name == "equals":
                return has(
                    gettext(
                        "different values for {name} and {other}",
                        name=self._name(path),
                        other=other,
                    )
                )
            return has(
                gettext("the same value for {name} and {other}", name=self._name(path), other=other)
            )
        return has(gettext("{one} that is not {what}", one=a_value, what=self._what(constraint, 0)))

    def _nouns(self, path: paths.PropertyPath) -> tuple[str, str, str]:
        """The words for a path's values: "customer", "a customer" and "customers"."""
        if self._is_english and isinstance(path, paths.PredicatePath) and not path.inverse:
            if isinstance(form := self._lexicon.form(path.property), NounForm):
                noun = form.noun
                return noun, self._speech.determined("a", noun), self._speech.plural(noun)
        gettext, name = self._messages.gettext, self._name(path)
        return (
            gettext("value for {name}", name=name),
            gettext("a value for {name}", name=name),
            gettext("values for {name}", name=name),
        )

    def _name(self, path: paths.PropertyPath) -> str:
        """A path in quotes, with SPARQL's operators between the labels."""

        def text(part: paths.PropertyPath, is_inner: bool = True) -> str:
            match part:
                case paths.PredicatePath(property, inverse):
                    words = self._lexicon.words(property, is_class=False)
                    return (
                        self._messages.gettext("inverse of {name}", name=words)
                        if inverse
                        else words
                    )
                case paths.RepeatedPath(inner, times):
                    return text(inner) + times
            assert isinstance(part, paths.SequencePath | paths.AlternativePath)
            joint = " / " if isinstance(part, paths.SequencePath) else " | "
            joined = joint.join(map(text, part.parts))
            return f"({joined})" if is_inner else joined

        return self._speech.quoted(text(path, is_inner=False))

    def _shape(self, shape: Shape, depth: int) -> str:
        """What a node that fits a shape is."""
        gettext = self._messages.gettext
        if shape.constraints and not (shape.path or shape.properties) and depth < _DEEPEST:
            return self._messages.listed([self._what(c, depth) for c in shape.constraints])
        if isinstance(shape.node, Iri):
            return gettext("of the shape {name}", name=self._prefixes.shorten(shape.node))
        used = dict.fromkeys(self._name(s.path) for s in (shape, *shape.properties) if s.path)
        if used:
            return gettext("of the shape required for {names}", names=self._listed(list(used)))
        return gettext("of the required shape")

    def _what(self, constraint: Constraint, depth: int) -> str:
        """What a value that meets a constraint is."""
        gettext, value = self._messages.gettext, constraint.value
        members = list(dict.fromkeys(self._shape(s, depth + 1) for s in constraint.shapes))
        match constraint.parameter:
            case "class":
                noun = self._lexicon.class_noun(Iri(value.value))
                if self._is_english:
                    return self._speech.determined("a", noun)
                return gettext(
                    "of the class {name}", name=self._speech.quoted(self._speech.unquoted(noun))
                )
            case "datatype":
                return gettext(
                    "a valid {datatype}", datatype=self._prefixes.shorten(Iri(value.value))
                )
            case "nodeKind":
                kinds = {
                    "IRI": gettext("an IRI"),
                    "BlankNode": gettext("a blank node"),
                    "Literal": gettext("a literal"),
                }
                return self._either([kinds[k] for k in value.value.removeprefix(SH).split("Or")])
            case "minInclusive":
                return gettext("at least {bound}", bound=self._term(value))
            case "maxInclusive":
                return gettext("at most {bound}", bound=self._term(value))
            case "minExclusive":
                return gettext("above {bound}", bound=self._term(value))
            case "maxExclusive":
                return gettext("below {bound}", bound=self._term(value))
            case "lessThan" | "lessThanOrEquals" as name:
                other = self._nouns(paths.PredicatePath(Iri(value.value)))[0]
                if name == "lessThan":
                    return gettext("below the {one}", one=other)
                return gettext("at most the {one}", one=other)
            case "minLength":
                return gettext("of length {size} or more", size=int(value.value))
            case "maxLength":
                return gettext("of length {size} or less", size=int(value.value))
            case "pattern":
                return gettext("of the form {pattern}", pattern=self._term(value))
            case "languageIn" if constraint.terms:
                return gettext(
                    "tagged {tags}", tags=self._either([t.value for t in constraint.terms])
                )
            case "hasValue":
                return self._term(value)
            case "in" if 0 < len(constraint.terms) <= _MOST_NAMED:
                return self._either(list(map(self._term, constraint.terms)))
            case "in":
                return gettext("among the {size} allowed values", size=len(constraint.terms))
            case "node" | "and" if members:
                return self._messages.listed(members)
            case "or" if members:
                return self._either(members)
            case "xone" if len(members) > 1:
                return gettext("just one of these: {choices}", choices=", ".join(members))
            case "not":
                return gettext("other than {what}", what=members[0])
        term = f"sh:{constraint.parameter}"
        return gettext("as {term} requires", term=term)

    def _term(self, term: Term) -> str:
        assert not isinstance(term, Blank)
        tag = term.language if isinstance(term, Literal) else ""
        return self._lexicon.constant(term) + f"@{tag}" * bool(tag)

    def _either(self, texts: list[str]) -> str:
        if len(texts) == 1:
            return texts[0]
        return self._messages.gettext(
            "{some} or {last}", some=", ".join(texts[:-1]), last=texts[-1]
        )

    def _listed(self, texts: list[str]) -> str:
        return ", ".join(texts[:_MOST_NAMED] + ["…"] * (len(texts) > _MOST_NAMED))
