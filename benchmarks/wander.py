"""A seeded walk on a generated graph, as the parameters of each request to `/api/place`."""

import random
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias
from urllib.parse import parse_qs, urlsplit

import requests

from acn.opening import make_store
from benchmarks.skewed import write_skewed

Step: TypeAlias = dict[str, str]
Reply: TypeAlias = dict[str, Any]

_CLICKS = 8
"""After this many, a new question starts."""
_WEIGHTS = {"class": 3, "property": 5, "inverse": 2, "term": 3, "move": 3, "search": 4}
_RARER = "variable not optional ascending descending hide count count-per sum highest transitive"
EVERY_OPERATOR = (
    f"{_RARER} and or none triple inverse-triple average minimum maximum list count-by per zeros "
    "whether lowest top function argument through subclasses kinds"
)


def generated(folder: Path, triples: int, *, as_dump: bool = False) -> tuple[Path, Path]:
    """A file and its store, which are kept for the next run."""
    stem = f"{triples}{'-dump' * as_dump}"
    path, store = folder / f"{stem}.nt", folder / f"{stem}.store"
    if not (store / "store.json").exists():
        write_skewed(path, triples, as_dump=as_dump)
        make_store([path], store)
    return path, store


def ask(url: str, step: Step, *, wait: bool) -> Reply:
    """An error has the key `error`."""
    parameters = step | {"wait": str(int(wait))}
    reply: Reply = requests.get(f"{url}/api/place", parameters, timeout=3_600).json()
    return reply


def wander(url: str, seed: int, operators: str = _RARER) -> Iterator[Step]:
    rng, weights = random.Random(seed), _WEIGHTS | dict.fromkeys(operators.split(), 0.5)
    names = [*ask(url, {"find": "ba"}, wait=True)["suggestions"]]
    while True:
        step: Step = {}
        for _ in range(_CLICKS):
            yield step
            if "error" in (place := ask(url, step, wait=True)):
                break
            links: dict[str, list[Reply]] = defaultdict(
                list, move=place["moves"] if place["total"] else []
            )
            for link in place["suggestions"]:
                kind = (
                    link["value"].partition(":")[0] if link["kind"] == "operator" else link["kind"]
                )
                links["term" if kind == "filter" else kind] += [link] * link["safe"]
            if "find" not in step:
                links["search"] = links["term"] or names
            kinds = [kind for kind in weights if links[kind]]
            if not kinds:
                break
            [kind] = rng.choices(kinds, [weights[kind] for kind in kinds])
            link = rng.choice(links[kind][:20])
            if kind == "search":
                text = link["text"]
                typed = f"> {text}" if text[0].isdigit() else text[: rng.choice([2, 4, 6, 99])]
                step = step | {"find": typed}
            else:
                step = {"q": parse_qs(urlsplit(link["href"]).query)["q"][0]}
