"""CoNLL-U, which is parsed already."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from acn.errors import InputError
from acn.extraction.reading.markup import marked, tidy
from acn.extraction.sentences import ROOT, Mention, Sentence, Word

_COMMENT = re.compile(r"#\s*([\w ]+?)\s*=(.*)")
_Line = tuple[int, str]


def read_conllu(name: str, text: str) -> Iterator[Sentence]:
    lines = ((number, line.strip()) for number, line in enumerate(text.split("\n"), 1))
    blocks = (list(block) for is_text, block in groupby(lines, lambda own: bool(own[1])) if is_text)
    worded = (block for block in blocks if any(line[0] != "#" for _, line in block))
    for number, block in enumerate(worded, 1):
        yield _sentence(name, block, str(number))


def _sentence(name: str, block: list[_Line], id: str) -> Sentence:
    said = {
        m[1].lower(): (n, m[2]) for n, line in block if (m := _COMMENT.fullmatch(line[:20_000]))
    }
    rows = list(_rows(name, block))
    line, given = said.get("text", (block[0][0], ""))
    where, label = f"{name}, line {line}", (said.get("label") or said.get("relation") or (0, ""))[1]
    stated = marked(tidy(said.get("sent_id", (0, id))[1]), given, label, where)
    if not rows:
        raise InputError(f"{where}: the sentence has no words.")
    forms = [tidy(cells[1]) or "_" for _, cells in rows]
    text, spans = stated.text, _spans(stated.text, forms)
    if spans is None:  # As where “del” stands for “de el”.
        if stated.pair:
            raise InputError(
                f"{where}: the words below do not spell this text, so its marks fit none. "
                "Mark the words themselves, with Pair=e1 and Pair=e2 in their last field."
            )
        spans = _spans(text := " ".join(forms), forms) or []
    words, roles = list[Word](), dict[str, list[tuple[int, int]]]()
    for (number, cells), form, span in zip(rows, forms, spans, strict=True):
        if not re.fullmatch(r"[0-9]{1,6}", cells[6]) or int(cells[6]) > len(rows):
            raise InputError(
                f"{name}, line {number}: the head “{cells[6][:20]}” is no word's number."
            )
        misc = {k.lower(): v for k, _, v in (item.partition("=") for item in cells[9].split("|"))}
        tag = misc.get("name", "") if re.match("[BIESLU]-", misc.get("name", "")) else ""
        entity = _entity(misc.get("ner") or misc.get("ne") or tag)
        lemma = (form if cells[2] == "_" else tidy(cells[2])).lower()
        words.append(Word(*span, lemma, cells[3], int(cells[6]) - 1, cells[7], entity))
        roles.setdefault(misc.get("pair", "").lower(), []).append(span)
    _check_tree(words, where)
    found = replace(stated, text=text, words=words, pair=stated.pair or _pair(roles, where))
    if found.pair and set(found.within(found.pair[0])) & set(found.within(found.pair[1])):
        raise InputError(f"{where}: the two things share a word.")
    if found.pair and not all(map(found.within, found.pair)):
        raise InputError(f"{where}: a mark holds none of the words below.")
    return found


def _rows(name: str, block: list[_Line]) -> Iterator[tuple[int, list[str]]]:
    count = 0
    for number, line in block:
        if line[0] == "#":
            continue
        cells = line.split("\t") if "\t" in line else line.split()
        if len(cells) != 10:
            raise InputError(
                f"{name}, line {number}: a word has 10 fields between tabs, not {len(cells)}."
            )
        if not re.fullmatch(r"\d+[-.]\d+", cells[0]):
            if cells[0] != str(count := count + 1):
                raise InputError(
                    f"{name}, line {number}: word {count} is numbered {cells[0][:20]}. "
                    "Is a blank line between two sentences missing?"
                )
            yield number, cells


def _spans(text: str, forms: list[str]) -> list[tuple[int, int]] | None:
    spans, at = [], 0
    for form in forms:
        while text[at : at + 1] == " ":
            at += 1
        if not text.startswith(form, at):
            return None
        spans.append((at, at := at + len(form)))
    return spans


def _entity(tag: str) -> str:
    """From any of the usual schemes: BIO, BIOES, BILOU or bare types."""
    if tag in ("O", "_", ""):
        return ""
    if tag[1:2] == "-":
        return f"{'B' if tag[0] in 'BSU' else 'I'}{tag[1:]}"
    return f"I-{tag}"


def _check_tree(words: list[Word], where: str) -> None:
    rooted = {ROOT}
    for start in range(len(words)):
        way, at = set[int](), start
        while at not in rooted:
            if at in way:
                raise InputError(f"{where}: the heads of word {start + 1} go round in a circle.")
            way.add(at)
            at = words[at].head
        rooted |= way


def _pair(roles: dict[str, list[tuple[int, int]]], where: str) -> tuple[Mention, Mention] | None:
    if not (given := set(roles) - {""}):
        return None
    if given != {"e1", "e2"}:
        raise InputError(f"{where}: mark the words of one thing Pair=e1, and of another Pair=e2.")
    first, second = (Mention(roles[role][0][0], roles[role][-1][1]) for role in ("e1", "e2"))
    return first, second
