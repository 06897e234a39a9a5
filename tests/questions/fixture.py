"""The questions of `questions.toml`, whose first lines describe the format."""

import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

FILE = Path(__file__).with_name("questions.toml")
_DOCUMENT = tomllib.loads(FILE.read_text("utf-8"))

GRAPHS: dict[str, list[str]] = _DOCUMENT["graphs"]
PREFIXES: dict[str, str] = _DOCUMENT["prefixes"]
WITH_BAD_IRIS = ("museum",)


@dataclass(frozen=True, slots=True)
class Question:
    id: str
    graph: str
    covers: list[str]
    asks: str
    clicks: list[str]
    sentence: str
    columns: list[str]
    sparql: str
    sorted_by: str = ""
    listed: str = ""
    sampled_from: str = ""
    view: str = ""

    @property
    def query(self) -> str:
        return with_prefixes(self.sparql)


def with_prefixes(sparql: str) -> str:
    used = (name for name in PREFIXES if re.search(rf"\b{name}:", sparql))
    return "".join(f"PREFIX {name}: <{PREFIXES[name]}>\n" for name in used) + sparql


QUESTIONS = [Question(**entry) for entry in _DOCUMENT["question"]]
