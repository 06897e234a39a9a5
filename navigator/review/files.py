"""The file that holds a source's decisions. docs/formats.md describes it."""

import functools
import json
from pathlib import Path
from typing import NamedTuple

from acn.errors import InputError, Message
from acn.rdf.reading import as_text
from navigator.review.decisions import Decision, Decisions, id_of, parse_fact

FORMAT, VERSION = "navigator-review", 1
_TEXTS = ("verdict", "kind", "text", "reason", "other", "time")


class ReviewFile(NamedTuple):
    source: str
    origin: str
    decisions: Decisions


def as_bytes(file: ReviewFile) -> bytes:
    document = {
        "format": FORMAT,
        "version": VERSION,
        "source": file.source,
        "origin": file.origin,
        "decisions": [decision.as_dict() for decision in file.decisions],
    }
    return (json.dumps(document, ensure_ascii=False, indent=1) + "\n").encode(errors="replace")


def read_review(path: Path) -> ReviewFile:
    try:
        return _parsed(path.read_bytes())
    except OSError as error:
        raise InputError(
            Message("{path} cannot be read: {cause}.", path=path, cause=error.strerror)
        ) from None
    except InputError as error:
        raise InputError(
            Message(
                "The review list {path} cannot be used. {cause} Mend it, or move it away.",
                path=path,
                cause=error,
            )
        ) from None


# By content: a time stamp can be too coarse to show another process's change.
@functools.lru_cache(4)
def _parsed(content: bytes) -> ReviewFile:
    try:
        document = json.loads(as_text(content, "JSON"))
    except json.JSONDecodeError as error:
        raise InputError(
            Message("Line {line} is not valid JSON.", line=str(error.lineno))
        ) from None
    except (ValueError, RecursionError):
        document = None
    match document:
        case {"format": str(kind), "version": int(version)} if kind == FORMAT and version > VERSION:
            raise InputError(Message("It needs a newer Navigator."))
        case {
            "format": str(kind),
            "version": 1,
            "source": str(source),
            "origin": str(origin),
            "decisions": list(entries),
        } if kind == FORMAT:
            decisions = (_decision(entry, number) for number, entry in enumerate(entries, 1))
            return ReviewFile(source, origin, Decisions({id_of(d.fact): d for d in decisions}))
    raise InputError(Message("It is not in the format {format}.", format=FORMAT))


def _decision(entry: object, number: int) -> Decision:
    try:
        match entry:
            case {"fact": str(fact), "verdict": _, **rest} if isinstance(entry, dict):
                texts = {name: entry[name] for name in _TEXTS if name in entry}
                labels = rest.get("labels", [])
                if isinstance(labels, list) and all(
                    isinstance(text, str) for text in (*texts.values(), *labels)
                ):
                    named = tuple(map(parse_fact, labels))
                    return Decision(parse_fact(fact), labels=named, **texts)
        raise InputError(Message("A field is missing, or is no text."))
    except InputError as error:
        raise InputError(
            Message("Decision {number}: {cause}", number=str(number), cause=error)
        ) from None
