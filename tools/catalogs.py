"""Bring the catalogs in line with the texts that the source marks: `make catalogs`."""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Message
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from acn.language.messages import CATALOGS, LANGUAGES

ROOT = Path(__file__).parent.parent
TRANSLATED = [language for language in LANGUAGES if language != "en"]
# Not Babel's rules, whose number of forms changes between its versions.
_PLURALS = {
    "fr": "nplurals=2; plural=(n > 1);",
    "es": "nplurals=2; plural=(n != 1);",
    "nl": "nplurals=2; plural=(n != 1);",
}
_AREAS = {"library": ["acn/**/*.py"], "pages": ["navigator/**/*.py", "templates/**/*.html"]}
_EXTRACTORS = {".py": "python", ".html": "jinja2.ext:babel_extract"}
_HEADER = """\
# Model-written. docs/contributing.md says how to correct a translation.
msgid ""
msgstr ""
"Language: {language}\\n"
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: {plurals}\\n"

"""

Key = tuple[str | None, str | tuple[str, ...]]


def key_of(message: Message) -> Key:
    return message.context, message.id if isinstance(message.id, str) else tuple(message.id)


def marked() -> dict[str, list[Message]]:
    """By area. A text that several areas use belongs to the first."""
    areas: dict[str, list[Message]] = {area: [] for area in _AREAS}
    seen: set[Key] = set()
    for area, patterns in _AREAS.items():
        for path in sorted(path for pattern in patterns for path in ROOT.glob(pattern)):
            for message in _marked_in(path):
                if key_of(message) not in seen:
                    seen.add(key_of(message))
                    areas[area].append(message)
    return areas


def _marked_in(path: Path) -> Iterator[Message]:
    found = extract_from_file(
        _EXTRACTORS[path.suffix],
        path,
        keywords={
            "_": None,
            "gettext": None,
            "translatable": None,
            "lazy_gettext": None,
            "Message": None,
            "ngettext": (1, 2),
            "lazy_ngettext": (1, 2),
            "pgettext": ((1, "c"), 2),
        },
        options={"silent": "false"},
    )
    for line, text, _, context in found:
        yield Message(text, context=context, locations=[(path.relative_to(ROOT).as_posix(), line)])


def stored(language: str) -> dict[Key, Message]:
    entries: dict[Key, Message] = {}
    for path in sorted(CATALOGS.glob(f"{language}/*.po")):
        with path.open("rb") as file:
            catalog = read_po(file, abort_invalid=True)
        entries |= {key_of(message): message for message in catalog if message.id}
    return entries


def is_translated(message: Message) -> bool:
    forms = message.string if isinstance(message.string, tuple | list) else [message.string]
    return all(forms) and not message.fuzzy


def update(language: str, areas: dict[str, list[Message]]) -> None:
    old = stored(language)
    header = _HEADER.format(language=language, plurals=_PLURALS[language]).encode()
    for area, messages in areas.items():
        catalog = read_po(BytesIO(header))
        for message in messages:
            entry = old.pop(key_of(message), None) or message.clone()
            entry.locations = message.locations
            catalog[entry.id] = entry
        path = CATALOGS / language / f"{area}.po"
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("wb") as file:
            # No dates and no line numbers, so that a file changes only with its texts.
            file.write(header)
            write_po(file, catalog, width=0, omit_header=True, include_lineno=False)
        missing = sum(not is_translated(entry) for entry in catalog if entry.id)
        print(f"{path.relative_to(ROOT)}: {len(messages)} texts, {missing} to translate")
    for entry in old.values():
        print(f"  removed {entry.id!r}: {entry.string!r}")


if __name__ == "__main__":
    found = marked()
    for language in TRANSLATED:
        update(language, found)
