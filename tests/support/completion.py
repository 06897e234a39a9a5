"""A family and a small benchmark, for link prediction."""

import random

from tests.support.graphs import HEADER

FAMILY = (
    HEADER
    + """
:Charles :gender :male ; :spouse :Diana .
:Diana :gender :female ; :spouse :Charles .
:William :gender :male ; :spouse :Kate ; :parent :Charles, :Diana .
:Harry :gender :male ; :parent :Charles, :Diana .
:Kate :gender :female ; :spouse :William .
:George :gender :male ; :parent :William, :Kate .
:Charlotte :gender :female ; :parent :William, :Kate .
:Louis :gender :male ; :parent :William, :Kate .
"""
)
WITHOUT_KATE = FAMILY.replace(":female ; :parent :William, :Kate", ":female ; :parent :William")


def towns(seed=0, people=90):
    """People mostly speak the language of their town's land, and some know each other."""
    rng = random.Random(seed)
    triples = [(f"town{t}", "in", f"land{t % 4}") for t in range(12)]
    for person in range(people):
        town = rng.randrange(12)
        triples.append((f"p{person}", "lives", f"town{town}"))
        tongue = town % 4 if rng.random() < 0.9 else rng.randrange(4)
        triples.append((f"p{person}", "speaks", f"tongue{tongue}"))
        other = rng.randrange(people)
        triples += [(f"p{person}", "knows", f"p{other}"), (f"p{other}", "knows", f"p{person}")]
    triples = sorted(set(triples))
    rng.shuffle(triples)
    return triples


def write_rows(path, rows):
    path.write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
    return path


def write_splits(folder, triples, held=30):
    splits = {"test": triples[:held], "valid": triples[held : 2 * held]}
    splits["train"] = triples[2 * held :]
    folder.mkdir(exist_ok=True)
    for name, own in splits.items():
        write_rows(folder / f"{name}.txt", own)
    return splits
