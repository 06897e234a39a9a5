"""The questions that the user saved on one source, in the state folder."""

import itertools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from acn.errors import InputError, Message
from acn.jobs.drafts import atomic_write
from acn.opening import is_url
from acn.query.permalink import decode
from acn.sources.source import Source
from navigator.folders import state_folder
from navigator.questions import MAX_NAME, Collection, Question, as_file, checked, read_path, tidied
from navigator.source_files import (
    identity_of,
    locked,
    may_precede,
    namesakes,
    path_for,
    without_keys,
)


class NameTakenError(InputError):
    def __init__(self, name: str) -> None:
        super().__init__(
            Message("Another question is called “{name}”. Choose another name.", name=name)
        )


@dataclass(frozen=True, slots=True)
class Saved:
    """The saved questions of a source. A change holds a lock, and replaces the whole file."""

    source: str
    origin: str = ""
    """The source's URL, or its files' paths, one a line: other sources may get the same name."""

    @classmethod
    def of(cls, source: Source) -> "Saved":
        return cls(*identity_of(source))

    def questions(self) -> list[Question]:
        """The questions. Before the first change, they may be in an older release's file."""
        state = state_folder()
        name = self.origin if is_url(self.origin) else self.source
        for path in (self._path(state), path_for(state / "questions", name, name)):
            if os.path.lexists(path):
                return list(read_path(path, check=False).questions)
        return []

    def left_behind(self) -> dict[str, Collection]:
        """By file stem, the questions of same-named sources that moved, or had other files or keys.

        Only the user can tell whether that is the same source.
        """
        others = {}
        names = {question.name for question in self.questions()}
        for path in namesakes(self._path(state_folder())):
            with suppress(InputError):
                other = read_path(path, check=False)
                is_gone = may_precede(other.origin, self.origin)
                is_new = any(question.name not in names for question in other.questions)
                if other.source == self.source and is_gone and is_new:
                    others[path.stem] = other
        return others

    def save(self, question: Question, *, overwrite: bool = False) -> None:
        question = checked(question)
        with self._changing() as questions:
            old = _named(questions, question.name)
            if old is None:
                questions.append(question)
            elif overwrite or _asks_the_same(old, question):
                questions[questions.index(old)] = question
            else:
                raise NameTakenError(question.name)

    def rename(self, name: str, new: str) -> None:
        new = tidied(new)
        with self._changing() as questions:
            old = _existing(questions, name)
            if _named(questions, new) not in (None, old):
                raise NameTakenError(new)
            questions[questions.index(old)] = replace(old, name=new)

    def delete(self, name: str) -> Question:
        with self._changing() as questions:
            questions.remove(old := _existing(questions, name))
        return old

    def merge(self, others: Sequence[Question]) -> int:
        """Add the questions that are new, and count them. A name that is taken gets a number."""
        with self._changing() as questions:
            known = {question.name: question for question in questions}
            before = len(known)
            for other in others:
                for name in _names_for(other.name):
                    old = known.setdefault(name, replace(other, name=name))
                    if old.view == other.view and _asks_the_same(old, other):
                        break
            questions[:] = known.values()
        return len(known) - before

    def _path(self, state: Path) -> Path:
        return path_for(state / "questions", self.source, f"{self.source}\n{self.origin}")

    @contextmanager
    def _changing(self) -> Iterator[list[Question]]:
        with locked(path := self._path(state_folder(create=True))):
            questions = self.questions()
            yield questions
            content = as_file(Collection(self.source, questions, without_keys(self.origin)))
            with atomic_write(path) as draft:
                draft.write(content)


def _named(questions: Sequence[Question], name: str) -> Question | None:
    return next((question for question in questions if question.name == name), None)


def _existing(questions: Sequence[Question], name: str) -> Question:
    if (question := _named(questions, name)) is None:
        raise InputError(
            Message("No saved question is called “{name}” any more.", name=name[:MAX_NAME])
        )
    return question


def _asks_the_same(one: Question, other: Question) -> bool:
    """Whether two questions have the same settings and query, however that is packed."""
    with suppress(InputError):
        is_same = one.q == other.q or decode(one.q) == decode(other.q)
        return is_same and one.settings == other.settings
    return False


def _names_for(name: str) -> Iterator[str]:
    yield name
    for number in itertools.count(2):
        yield f"{name[: MAX_NAME - 7].rstrip()} ({number})"
