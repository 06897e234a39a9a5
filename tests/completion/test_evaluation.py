"""The evaluator, against ranks that are worked out one entity at a time."""

from collections import Counter
from statistics import mean

import pytest

from acn.completion.evaluation import evaluate
from acn.completion.method import METHODS, Method
from acn.completion.ranking import Ranker
from acn.completion.splits import Splits
from acn.errors import InputError
from acn.jobs.batches import Running
from tests.support.completion import towns, write_rows, write_splits

ALONE = Running(workers=1)
QUICK = Method(steps=100_000)


def ranks_by_hand(splits, split, score):
    """`score(entity, property, inverse)` maps the predicted names to their scores."""
    true = {triple for own in splits.values() for triple in own}
    entities = {name for head, _, tail in true for name in (head, tail)}
    for head, property, tail in splits[split]:
        for given, answer, inverse in ((head, tail, False), (tail, head, True)):
            scores = score(given, property, inverse)
            facts = {e: (e, property, given) if inverse else (given, property, e) for e in entities}
            left = [scores.get(e, -1e9) for e in entities if e == answer or facts[e] not in true]
            own = scores.get(answer, -1e9)
            yield mean(at for at, s in enumerate(sorted(left, reverse=True), 1) if s == own)


def assert_scores(report, ranks):
    hits = [mean(rank <= most for rank in ranks) for most in (1, 3, 10)]
    assert report.scores == pytest.approx((len(ranks), mean(1 / r for r in ranks), *hits))


@pytest.mark.parametrize(
    ("split", "train_only", "examples"),
    [("test", False, "train valid"), ("test", True, "train"), ("valid", False, "train")],
)
def test_the_baseline_gets_the_ranks_of_plain_counting(tmp_path, split, train_only, examples):
    splits = write_splits(tmp_path, [("stranger", "likes", "p1"), *towns()])
    known = [triple for name in examples.split() for triple in splits[name]]

    def score(_, property, inverse):
        return Counter(h if inverse else t for h, p, t in known if p == property)

    report = evaluate(
        Splits.read(tmp_path), METHODS["frequency"], ALONE, split=split, train_only=train_only
    )
    assert report.examples == tuple(examples.split()) and not report.is_sample
    assert_scores(report, list(ranks_by_hand(splits, split, score)))
    assert sum(scores.queries for scores in report.by_kind.values()) == 60


@pytest.mark.parametrize("method", [QUICK, Method(strategy="random", steps=50_000)])
def test_rankings_are_those_of_a_graph_that_never_saw_the_test_triples(tmp_path, method):
    splits = write_splits(tmp_path / "all", [("stranger", "knows", "p1"), *towns()])
    write_splits(tmp_path / "blind", towns())
    for name in ("train", "valid", "test"):
        write_rows(tmp_path / f"blind/{name}.txt", splits["train"] + splits["valid"])
    blind = Splits.read(tmp_path / "blind")
    known, terms = blind.knowledge(("train",)), blind.terms
    codes = {term.value.removeprefix("urn:name:"): code for code, term in enumerate(terms)}
    names = {code: name for name, code in codes.items()}

    def score(entity, property, inverse):
        # A property's code has no edges, as an unknown entity has none.
        ranker = Ranker(known, codes.get(entity, codes["in"]), method)
        ranking = ranker.ranking(2 * codes[property] + inverse)
        return {names[v]: s for v, s in zip(ranking.values.tolist(), ranking.scores, strict=True)}

    report = evaluate(Splits.read(tmp_path / "all"), method, ALONE)
    assert_scores(report, list(ranks_by_hand(splits, "test", score)))


def test_a_sample_is_chosen_by_its_seed_and_says_that_it_is_one(tmp_path):
    write_splits(tmp_path, towns())
    splits = Splits.read(tmp_path)
    one, again, other = (splits.questions("test", 5, seed) for seed in (1, 1, 2))
    assert one == again != other
    report = evaluate(splits, QUICK, ALONE, sample=5)
    assert report.is_sample and report.scores.queries == 10


def test_a_test_triple_among_the_examples_earns_nothing(tmp_path):
    for name in ("train", "valid", "test"):
        write_rows(tmp_path / f"{name}.txt", towns()[:20])
    report = evaluate(Splits.read(tmp_path), QUICK, ALONE)
    assert report.scores.hits1 == 0 and "20 test triples are also examples" in report.notices[0]


def test_a_missing_split_and_a_bad_line_are_named(tmp_path):
    write_splits(tmp_path, towns())
    write_rows(tmp_path / "valid.txt", [*towns()[:6], ("p1", "knows")])
    with pytest.raises(InputError, match=r"valid.txt, line 7.* has 2"):
        Splits.read(tmp_path)
    (tmp_path / "test.txt").unlink()
    with pytest.raises(InputError, match=r"has no test\.txt"):
        Splits.read(tmp_path)


@pytest.mark.slow
def test_the_frequency_baseline_has_the_known_figure_on_wn18rr(data):
    """FB15k-237 takes too long here, and `benchmarks.completion` checks it."""
    report = evaluate(Splits.read(data / "completion/WN18RR"), METHODS["frequency"], ALONE)
    assert (round(report.scores.mrr, 4), report.scores.queries) == (0.0256, 6_268)


@pytest.mark.slow
def test_the_default_is_near_its_documented_figure_on_kinships(data):
    splits = Splits.read(data / "completion/kinships")
    assert evaluate(splits, Method(), ALONE, split="valid", sample=40).scores.mrr > 0.85
