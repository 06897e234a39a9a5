"""Routes in words."""

from acn.language.lexicon import Lexicon
from acn.query.routes import Chain, Fork, OtherStep, Repeat, Route, Step, Times

_MANNERS = {
    Times.SOME: "directly or not || even indirectly",
    Times.ANY: "in zero or more steps",
    Times.MAYBE: "in zero steps or one",
}
_REPEATS = {
    Times.SOME: "{0} once or more",
    Times.ANY: "{0} any number of times",
    Times.MAYBE: "{0} at most once",
}


def manner(route: Route, lexicon: Lexicon, negative: bool) -> str:
    """What a route adds to the verb of its main step: "directly or not"."""
    speech = lexicon.speech
    match route:
        case Repeat(_, times):
            return speech.translated(_MANNERS[times]).split(" || ")[-negative]
        case Chain((first, Repeat(then, _))) if first == then:
            return manner(Repeat(then, Times.SOME), lexicon, negative)
        case Chain((_, Repeat(then, _))):
            return speech.text("directly or through {0}", route_words(then, lexicon))
    return ""


def route_words(route: Route, lexicon: Lexicon) -> str:
    speech = lexicon.speech

    def inner(part: Route) -> str:
        text = route_words(part, lexicon)
        is_simple = isinstance(part, Step) or (
            isinstance(part, Repeat) and type(route) is not Repeat
        )
        return text if is_simple else f"({text})"

    match route:
        case Step(property, inverse):
            text = speech.quoted(lexicon.words(property, is_class=False))
        case OtherStep(properties, inverse):
            names = [route_words(Step(property), lexicon) for property in properties]
            text = speech.text("any property")
            text = speech.text("{0} but {1}", text, speech.listed(names)) if names else text
        case Repeat(repeated, times):
            return speech.text(_REPEATS[times], inner(repeated))
        case Chain(routes):
            return f" {speech.text('then')} ".join(map(inner, routes))
        case Fork(routes):
            return f" {speech.text('or')} ".join(map(inner, routes))
    return speech.text("{0} in reverse", text) if inverse else text
