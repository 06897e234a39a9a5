"""Named questions, and the file that holds them. docs/formats.md describes it."""

import json
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, cast

from acn.errors import InputError, Message, TooLargeError
from acn.query.permalink import decode
from acn.rdf.reading import as_text
from navigator.views.registry import VIEWS

FORMAT = "navigator-questions"
VERSIONS = (1, 2)
SETTINGS = ("version", "since", "change", "label", "lang")
"""The parameters of a link, beside the query, on which its answers or their names depend."""
MAX_NAME = 200
MAX_QUESTIONS = 1_000
MAX_BYTES = 10_000_000


@dataclass(frozen=True, slots=True)
class Question:
    name: str
    q: str
    """The permalink, as text, so that one from a newer Navigator survives a rewrite of its file."""
    view: str = "table"
    version: str = ""
    since: str = ""
    change: str = ""
    label: str = ""
    lang: str = ""

    @property
    def settings(self) -> dict[str, str]:
        """The settings that the question has."""
        return {key: value for key in SETTINGS if (value := getattr(self, key))}

    def as_dict(self) -> dict[str, str]:
        return {"name": self.name, "q": self.q, "view": self.view, **self.settings}


@dataclass(frozen=True, slots=True)
class Collection:
    source: str
    questions: Sequence[Question] = ()
    origin: str = ""
    """In the state folder: where the source was when these were saved."""


def tidied(name: str) -> str:
    """A question's name, checked, and normalised so that names that look the same are equal."""
    name = unicodedata.normalize("NFC", " ".join(name.split()))
    if not name:
        raise InputError(Message("A question needs a name."))
    if len(name) > MAX_NAME:
        raise InputError(
            Message(
                "A name may have {most} characters, and this one has {count}.",
                most=MAX_NAME,
                count=len(name),
            )
        )
    if odd := [c for c in name if unicodedata.category(c) in ("Cc", "Cs")]:
        raise InputError(Message("A name cannot hold the character {odd}.", odd=ascii(odd[0])))
    return name


def checked(question: Question) -> Question:
    """The question with a tidied name, or an error if this Navigator cannot open it."""
    decode(q := question.q.strip())
    if question.view not in VIEWS:
        raise InputError(
            Message(
                "The view must be one of {listed}, not {view}.",
                listed=", ".join(VIEWS),
                view=ascii(question.view[:30]),
            )
        )
    if question.change not in ("", "added", "removed"):
        raise InputError(
            Message(
                "The change must be added or removed, not {change}.",
                change=ascii(question.change[:30]),
            )
        )
    if (question.change or question.since) and not question.version:
        raise InputError(Message("A change needs the version that it leads to."))
    return replace(question, name=tidied(question.name), q=q)


def as_file(collection: Collection) -> bytes:
    """The file of some questions. It is in version 1 unless it needs what only version 2 has."""
    is_newer = bool(collection.origin) or any(one.settings for one in collection.questions)
    document = {
        "format": FORMAT,
        "version": VERSIONS[is_newer],
        "source": collection.source,
        **({"origin": collection.origin} if collection.origin else {}),
        "questions": [question.as_dict() for question in collection.questions],
    }
    content = (json.dumps(document, ensure_ascii=False, indent=2) + "\n").encode(errors="replace")
    if len(collection.questions) > MAX_QUESTIONS or len(content) > MAX_BYTES:
        raise TooLargeError(
            Message(
                "A source can have {most} saved questions, of {other_most} bytes in all. Delete "
                "some first.",
                most=MAX_QUESTIONS,
                other_most=MAX_BYTES,
            )
        )
    return content


def read_path(path: Path, *, check: bool = True) -> Collection:
    try:
        with path.open("rb") as file:
            return read_file(file, str(path), check=check)
    except OSError as error:
        raise InputError(
            Message("{path} cannot be read: {cause}.", path=path, cause=error.strerror)
        ) from None


def read_file(file: IO[bytes], name: str, *, check: bool = True) -> Collection:
    """Read all of a file's questions or none. Without `check`, they need not be ones that open."""
    match _parsed(file.read(MAX_BYTES + 1), name):
        case {"format": str(kind), "version": version, **document} if kind == FORMAT:
            if isinstance(version, bool) or version not in VERSIONS:
                raise InputError(
                    Message(
                        "{name} is in format {text}, and this Navigator reads up to format "
                        "{versions}. A later format needs a newer Navigator.",
                        name=name,
                        text=json.dumps(version)[:20],
                        versions=VERSIONS[-1],
                    )
                )
        case _:
            raise InputError(
                Message(
                    '{name} is not a file of questions: it lacks "format": "{format}" or its '
                    '"version". Export one from the page of saved questions.',
                    name=name,
                    format=FORMAT,
                )
            )
    source, entries = document.get("source") or "", document.get("questions")
    if not isinstance(source, str) or not isinstance(entries, list):
        raise InputError(
            Message('{name}: "questions" must be a list, and "source" a text.', name=name)
        )
    if len(entries) > MAX_QUESTIONS:
        raise TooLargeError(
            Message("{name} holds more than {most} questions.", name=name, most=MAX_QUESTIONS)
        )
    questions: dict[str, Question] = {}
    for number, entry in enumerate(entries, 1):
        try:
            question = checked(_question(entry)) if check else _question(entry)
            if question.name in questions:
                raise InputError(
                    Message("An earlier one is also called “{name}”.", name=question.name)
                )
        except InputError as error:
            raise InputError(
                Message(
                    "{name}, question {number}: {cause}", name=name, number=str(number), cause=error
                )
            ) from None
        questions[question.name] = question
    return Collection(source, list(questions.values()), str(document.get("origin") or ""))


def _parsed(content: bytes, name: str) -> object:
    def members(pairs: list[tuple[str, object]]) -> dict[str, object]:
        by_key: dict[str, object] = {}
        for key, value in pairs:
            if key in by_key:
                raise InputError(
                    Message(
                        "{name} has {text} twice in one object.",
                        name=name,
                        text=json.dumps(key[:40]),
                    )
                )
            by_key[key] = value
        return by_key

    if len(content) > MAX_BYTES:
        raise TooLargeError(
            Message("{name} is larger than {most} bytes.", name=name, most=MAX_BYTES)
        )
    if not content.strip():
        raise InputError(Message("{name} is empty.", name=name))
    try:
        return json.loads(as_text(content, name), object_pairs_hook=members)
    except json.JSONDecodeError as error:
        line, column = str(error.lineno), str(error.colno)
        raise InputError(
            Message(
                "{name}, line {line}, column {column}: this is not valid JSON ({cause}).",
                name=name,
                line=line,
                column=column,
                cause=error.msg,
            )
        ) from None
    except (ValueError, RecursionError):
        raise InputError(
            Message("{name} is nested too deeply, or has too long a number.", name=name)
        ) from None


def _question(entry: object) -> Question:
    match entry:
        case {"name": str(name), "q": str(q), **rest}:
            given = {key: rest[key] for key in ("view", *SETTINGS) if rest.get(key)}
            if key := next((key for key in given if not isinstance(given[key], str)), None):
                raise InputError(Message('Its "{key}" must be a text in quotes.', key=key))
            return Question(name, q, **cast(dict[str, str], given))
    raise InputError(Message('It must be an object whose "name" and "q" are texts.'))
