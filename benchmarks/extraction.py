"""Score relation extraction on SemEval-2010 task 8, or on a held-out part of its training file."""

import argparse
import random
import resource
import sys
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from acn.extraction.extractor import Extractor, Models
from acn.extraction.reading import read_examples
from acn.extraction.relation import Settings
from acn.extraction.scoring import score
from acn.extraction.sentences import Sentence, is_negative
from acn.jobs.disk_cache import cache_folder
from acn.language.notices import in_words
from acn.neighbors.warming import warm

LEAST_F1, MOST_SECONDS, MOST_MEGABYTES = 70, 0.1, 3_000


def measure(
    title: str, extractor: Extractor, tests: Sequence[Sentence], settings: Settings
) -> tuple[float, float]:
    """The score, and the seconds of CPU for a parsed sentence. Its vector is not from the cache."""
    pairs = [replace(own, text=f"{own.text} {time.time()}") for own in extractor.pairs(tests)]
    start = time.process_time()
    found = list(extractor.relations(pairs, settings))
    seconds = (time.process_time() - start) / len(pairs)
    f1 = score((own.sentence.label or "", own.label) for own in found).macro_f1
    facts = [own for own in found if own.is_fact]
    if title == "default":
        print(f"withheld as not stated: {sum(own.is_withheld for own in found)}")
    disputed = sum(bool(own.rivals) for own in facts) / len(facts)
    print(
        f"{title}: F1 {f1:.1f}, {1000 * seconds:.0f} ms, rival rules in {disputed:.0%}", flush=True
    )
    for low, high in ((0, 0.6), (0.6, 0.8), (0.8, 0.9), (0.9, 1)) if title == "default" else ():
        right = [own.label == own.sentence.label for own in facts if low <= own.confidence < high]
        print(f"  confidence {low} to {high}: {sum(right) / len(right):.0%} of {len(right)} right")
    return f1, seconds


def unmarked(extractor: Extractor, tests: Sequence[Sentence]) -> None:
    marked = extractor.pairs(tests)
    related = [own for own in marked if not is_negative(own.label or "")]
    pairs = extractor.pairs([Sentence(own.id, own.text) for own in marked])
    facts = [own for own in extractor.relations(pairs, Settings()) if own.is_fact]

    def key(own: Sentence, label: str | None) -> tuple[str | None, ...]:
        source = own.id.partition("/")[0].partition(".")[0]
        return source, label, *(own.text_of(own.words[at]) for at in own.heads())

    found = {key(own.sentence, own.label) for own in facts}
    recall = sum(key(own, own.label) in found for own in related) / len(related)
    known = {key(own, None): own.label for own in marked}
    judged = [own for own in facts if key(own.sentence, None) in known]
    right = sum(own.label == known[key(own.sentence, None)] for own in judged)
    print(
        f"unmarked: {recall:.0%} of known facts, among {len(facts) / len(marked):.2f} a sentence; "
        f"{right / len(judged):.0%} right of {len(judged)} on labelled pairs"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--validation", action="store_true", help="Hold out 2,000 examples.")
    options = parser.parse_args()
    examples = read_examples(options.data / "relations/TRAIN_FILE.TXT.gz", [])
    if options.validation:
        random.Random(0).shuffle(examples)
        tests, examples = examples[:2000], examples[2000:]
    else:
        tests = read_examples(options.data / "relations/TEST_FILE_FULL.TXT.gz", [])
    labels = Counter(own.label or "" for own in examples if not is_negative(own.label or ""))
    usual = score((own.label or "", labels.most_common(1)[0][0]) for own in tests)
    print(f"always the most frequent relation: F1 {usual.macro_f1:.1f}")
    warm()
    extractor = Extractor(examples, Models(), cache_folder() / "text")
    if extractor.notices:
        sys.exit(in_words(extractor.notices)[0])
    f1, seconds = measure("default", extractor, tests, Settings())
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory: {megabytes:.0f} MB")
    for neighbors in (1, 20):
        measure(f"{neighbors} neighbors", extractor, tests, Settings(neighbors))
    unmarked(extractor, tests)
    extractor = Extractor(examples, Models(encoder=None), cache_folder() / "text")
    measure("no encoder", extractor, tests, Settings())
    if f1 < LEAST_F1 or seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES:
        sys.exit(f"Missed: F1 {LEAST_F1} in {MOST_SECONDS} s and {MOST_MEGABYTES} MB.")


if __name__ == "__main__":
    main()
