"""The language of a page: the words that templates translate, and the menu that changes it."""

import functools
import html
import re
from urllib.parse import urlencode

from babel import Locale, UnknownLocaleError
from flask import Blueprint, request
from markupsafe import Markup

from acn.errors import Message, NavigatorError
from acn.language.messages import LANGUAGES
from acn.language.notices import Notice
from acn.opening import is_url
from acn.sources.urls import redacted
from navigator.web import requested
from navigator.web.addresses import Addresses
from navigator.web.guards import LONGEST_ADDRESS

blueprint = Blueprint("languages", __name__)

_ESCAPED_TAG = re.compile(r"&lt;(/?(?:strong|kbd|a))&gt;")


@blueprint.app_template_global("_")
def gettext(text: str, /, **values: object) -> str:
    return _filled(requested.messages().translations.gettext(text), values)


@blueprint.app_template_global()
def pgettext(context: str, text: str, /, **values: object) -> str:
    return _filled(requested.messages().translations.pgettext(context, text), values)


@blueprint.app_template_global()
def ngettext(one: str, several: str, count: int, /, **values: object) -> str:
    text = requested.messages().translations.ngettext(one, several, count)
    return _filled(text, {"count": count, **values})


def _filled(text: str, values: dict[str, object]) -> str:
    """Fill in a text. It may hold <strong>, <kbd> and an <a> to `href`; all else is escaped."""
    if "<" in text or any(isinstance(value, Markup) for value in values.values()):
        tagged = _ESCAPED_TAG.sub(r"<\1>", html.escape(text))
        text = Markup(tagged.replace("<a>", '<a href="{href}">'))
    return requested.messages().fill(text, values)


@blueprint.app_template_filter()
def worded(notice: Notice) -> str:
    return notice.worded(requested.messages())


@blueprint.app_template_filter()
def explained(error: NavigatorError | str) -> str:
    """An error in the page's language. A text that has no translation is marked as English."""
    messages = requested.messages()
    text = requested.catalog().with_titles(messages.worded(error))
    if isinstance(str(error), Message) or messages.language == "en":
        return text
    lead = messages.gettext("This cannot be used. The reason is in English:")
    return Markup('{} <span lang="en">{}</span>').format(lead, text)


@blueprint.app_template_filter()
def roughly(count: int) -> str:
    return requested.messages().roughly(count)


@blueprint.app_template_filter()
def number(value: float) -> str:
    return requested.messages().number(value)


@blueprint.app_template_filter()
@functools.lru_cache(maxsize=512)
def language_name(code: str) -> str:
    """What a language's speakers call it, or failing that its code."""
    try:
        return Locale(code).language_name or code
    except (UnknownLocaleError, ValueError):
        return code


@blueprint.app_context_processor
def _every_page() -> dict[str, object]:
    language, chosen = requested.messages().language, requested.label_language()
    return {
        "interface_language": language,
        "interface_languages": LANGUAGES,
        "language": chosen if requested.is_code(chosen) else language,
        "in_language": _in_language,
        "bare": Addresses.bare,
        "here": Addresses.here,
        "catalog": requested.catalog(),
    }


def _in_language(code: str) -> str:
    """This page in another language, or the home page where no link can repeat the request."""
    home = f"{request.script_root}/?lang={code}"
    if request.method != "GET" or len(request.query_string) > LONGEST_ADDRESS:
        return home
    parameters = request.args.to_dict(flat=False) | {"lang": [code]}
    parameters["source"] = [
        redacted(source) if is_url(source) and source not in requested.catalog().names() else source
        for source in request.args.getlist("source")
    ]
    return f"?{urlencode(parameters, doseq=True)}"
