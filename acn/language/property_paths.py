"""Property paths in words."""

from acn.language.lexicon import Lexicon
from acn.query.property_paths import (
    AlternativePath,
    NegatedPath,
    NodeTest,
    PathModifier,
    PredicatePath,
    PropertyPath,
    RepeatedPath,
    SequencePath,
)
from acn.schema.owl import Restriction, restriction_of

_MANNERS = {
    PathModifier.ONE_OR_MORE: "directly or not || even indirectly",
    PathModifier.ZERO_OR_MORE: "in zero or more steps",
    PathModifier.ZERO_OR_ONE: "in zero steps or one",
}
_REPEATS = {
    PathModifier.ONE_OR_MORE: "{0} once or more",
    PathModifier.ZERO_OR_MORE: "{0} any number of times",
    PathModifier.ZERO_OR_ONE: "{0} at most once",
}


def manner(path: PropertyPath, lexicon: Lexicon, negative: bool) -> str:
    """What a property path adds to the verb of its main step: "directly or not"."""
    speech = lexicon.speech
    if restriction := restriction_of(path.inner if isinstance(path, RepeatedPath) else path):
        return _manner_of_restriction(path, restriction, lexicon, negative)
    match path:
        case RepeatedPath(_, times):
            return speech.translated(_MANNERS[times]).split(" || ")[-negative]
        case SequencePath((first, RepeatedPath(then, _))) if first == then:
            return manner(RepeatedPath(then, PathModifier.ONE_OR_MORE), lexicon, negative)
        case SequencePath((_, RepeatedPath(then, _))):
            return speech.text("directly or through {0}", path_words(then, lexicon))
    return ""


def _manner_of_restriction(
    path: PropertyPath, restriction: Restriction, lexicon: Lexicon, negative: bool
) -> str:
    """Its rounds are limited, which is said unless the data is known to need no more."""
    speech, words = lexicon.speech, []
    if isinstance(path, RepeatedPath) and path.most:
        depth = lexicon.schema.conventions.restrictions.depth(restriction)
        is_enough = depth is not None and depth <= path.most
        if is_enough or path.times != PathModifier.ONE_OR_MORE:
            words.append(speech.translated(_MANNERS[path.times]).split(" || ")[-negative])
        if not is_enough:
            words.append(speech.text("in up to {0} steps", speech.number(path.most)))
    words += [speech.text("counting subclasses")] * restriction.is_inherited
    return speech.listed(words) if words else ""


def path_words(path: PropertyPath, lexicon: Lexicon) -> str:
    speech = lexicon.speech

    def inner(part: PropertyPath) -> str:
        text = path_words(part, lexicon)
        binds_tighter = isinstance(part, RepeatedPath) and not isinstance(path, RepeatedPath)
        return text if binds_tighter or isinstance(part, PredicatePath) else f"({text})"

    match path:
        case PredicatePath(property, inverse):
            text = speech.quoted(lexicon.words(property, is_class=False))
        case NegatedPath(properties, inverse):
            names = [path_words(PredicatePath(property), lexicon) for property in properties]
            text = speech.text("any property")
            text = speech.text("{0} but {1}", text, speech.listed(names)) if names else text
        case NodeTest(property, value):
            name = path_words(PredicatePath(property), lexicon)
            return speech.text("with as {0} {1}", name, lexicon.name(value))
        case RepeatedPath(repeated, times, most):
            text = speech.text(_REPEATS[times], inner(repeated))
            return f"{text} {speech.text('in up to {0} steps', str(most))}" if most else text
        case SequencePath(paths):
            return f" {speech.text('then')} ".join(map(inner, paths))
        case AlternativePath(paths):
            return f" {speech.text('or')} ".join(map(inner, paths))
    return speech.text("{0} in reverse", text) if inverse else text
