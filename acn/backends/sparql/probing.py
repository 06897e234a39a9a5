"""Whether an endpoint has the text index that its engine offers."""

import re
from contextlib import suppress

from acn.backends.sparql.batching import Batcher
from acn.errors import QueryFailedError
from acn.jobs.deadline import Deadline
from acn.schema.labelling import Labelling
from acn.sparql.dialect import FullText
from acn.sparql.fulltext import text_hits
from acn.sparql.labelling import label_edge
from acn.sparql.writer import Writer

_TRIED = 3


def working_index(batcher: Batcher, labelling: Labelling, deadline: Deadline) -> FullText | None:
    """The engine's text index, if a search for words of known labels finds something.

    That takes two requests, one for the labels and one for their words. Asking a missing index
    seldom gives an error.
    """
    index, writer = batcher.dialect.full_text, Writer(None, batcher.dialect)
    if index is None or not labelling.choices:
        return None
    with suppress(QueryFailedError):
        sample = (
            f"SELECT ?label WHERE {{ {label_edge(labelling, writer, '?e', '?label')} }} LIMIT 50"
        )
        labels = (
            row["label"].value
            for row in batcher.select([sample], deadline)[0].rows
            if "label" in row
        )
        words = dict.fromkeys(
            word for text in labels for word in re.findall(r"\b[A-Za-z]{5,20}\b", text)
        )
        hits = (text_hits(writer, index, labelling, "?e", word) for word in list(words)[:_TRIED])
        tables = batcher.select(
            [f"SELECT ?e WHERE {{ {pattern} }} LIMIT 1" for pattern in hits], deadline
        )
        if any("e" in row for table in tables for row in table.rows):
            return index
    return None
