"""Short names for the nouns of a tree: column headings, and words to refer back to them."""

from collections import Counter
from dataclasses import dataclass

from acn.language.english.properties import NounForm, split_value_noun
from acn.language.lexicon import Lexicon
from acn.query.scope import columns, is_empty
from acn.query.tree import (
    Alongside,
    Has,
    IsA,
    Noun,
    Part,
    Position,
    Triple,
    children,
    conjuncts,
    disjuncts,
    nouns,
)

_ORDINALS = ("", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


@dataclass(frozen=True, slots=True)
class Name:
    noun: str
    """What the values are: "city"."""
    heading: str
    """Unique in the tree: "second city"."""
    reference: str
    """Follows "the", and is unique too."""


def name_nouns(root: Noun, lexicon: Lexicon) -> dict[int, Name]:
    words = {root.id: _words(root, None, lexicon)}
    owners: dict[int, int] = {}
    for owner in nouns(root):
        for edge in _edges(owner.description):
            for value in children(edge):
                assert isinstance(value, Noun)
                words[value.id], owners[value.id] = _words(value, edge, lexicon), owner.id
    # Columns take the plain names first.
    order = dict.fromkeys(noun.id for noun in (*columns(root), *nouns(root)))
    headings: Counter[str] = Counter()
    references: Counter[str] = Counter()
    first_owner: dict[str, int | None] = {}
    names = {}
    for key in order:
        noun, heading = words[key]
        if first_owner.setdefault(heading, owners.get(key)) != owners.get(key) and heading == noun:
            heading = (
                f"{words[owners[key]][0]}’s {noun}" if words[owners[key]][0] != "thing" else noun
            )
        reference = _numbered(heading if heading.endswith(noun) else noun, references)
        names[key] = Name(noun, _numbered(heading, headings), reference)
    return names


def _edges(part: Part) -> list[Has | Alongside | Triple]:
    if isinstance(part, Has | Alongside | Triple):
        return [part]
    return [edge for child in children(part) for edge in _edges(child)]


def _words(noun: Noun, edge: Part | None, lexicon: Lexicon) -> tuple[str, str]:
    """The noun for the values, and the heading of their column."""
    kind = _kind(noun, lexicon)
    if isinstance(edge, Has):
        form = lexicon.form(edge.property)
        if isinstance(form, NounForm):
            own, heading = ("", f"{form.noun} of") if edge.inverse else (form.noun, form.noun)
        elif edge.inverse:
            own, heading = form.inverse_noun or "", form.inverse_noun or "thing"
        else:
            split = split_value_noun(form)
            own, heading = split[1] if split else "", form.name
        return own or kind or "thing", own or kind or heading
    if isinstance(edge, Triple):
        positions = [position for position in Position if position != edge.position]
        if positions[noun is edge.second] == Position.PREDICATE:
            return "relation", "relation"
    return kind or "thing", kind or "thing"


def _kind(noun: Noun, lexicon: Lexicon) -> str:
    """The noun's first class, or else its choice of two: "lake or sea"."""
    for part in sorted(conjuncts(noun.description), key=lambda part: not isinstance(part, IsA)):
        options = [option for option in disjuncts(part) if not is_empty(option)]
        classes = [option.type for option in options if isinstance(option, IsA)]
        if 0 < len(classes) == len(options) <= 2:
            return " or ".join(map(lexicon.class_noun, classes))
    return ""


def _numbered(text: str, seen: Counter[str]) -> str:
    before = seen[text]
    seen[text] += 1
    return (
        f"{_ORDINALS[before]} {text}".lstrip()
        if before < len(_ORDINALS)
        else f"{text} {before + 1}"
    )
