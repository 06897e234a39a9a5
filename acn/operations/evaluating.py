"""Measuring link prediction on a benchmark's folder."""

from acn.api import KnowledgeGraph, explorer_of
from acn.arguments import File, check_choice, check_least, path_of
from acn.completion import evaluation
from acn.completion.evaluation import Evaluation
from acn.completion.method import Method
from acn.completion.splits import Splits, split_file
from acn.completion.warming import warm
from acn.jobs.stages import PREPARING, Bars, batch_stage, stage
from acn.schema.rdfs import RDFS_SCHEMA


def evaluate(
    folder: File,
    *,
    split: str = "test",
    sample: int | None = None,
    train_only: bool = False,
    method: Method | str = "default",
    lenient: bool = False,
    workers: int | None = 1,
    scheduler: str | None = None,
    resume: bool = False,
    progress: Bars | None = None,
) -> Evaluation:
    """The filtered ranks of a method on the train.txt, valid.txt and test.txt of a folder."""
    check_choice("split", split, "test", "valid")
    check_least(1, sample=sample)
    method, path = Method.named(method) if isinstance(method, str) else method, path_of(folder)
    with stage(progress, "Loading"):
        splits, schema = Splits.read(path, lenient=lenient), RDFS_SCHEMA
        if splits.has_vocabulary:
            with KnowledgeGraph(split_file(path, "train"), lenient=lenient, timeout=120) as train:
                schema = explorer_of(train).schema
    with stage(progress, PREPARING):
        warm(method)
    with batch_stage(progress, "Predicting", workers, scheduler, resume=resume) as where:
        return evaluation.evaluate(
            splits, method, where, split=split, sample=sample, train_only=train_only, schema=schema
        )
