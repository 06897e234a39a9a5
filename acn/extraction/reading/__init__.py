"""Users' sentences: SemEval's format, TACRED's JSON, CSV, CoNLL-U or plain text."""

from acn.extraction.reading.files import read_examples, read_sentences, sentences_in

__all__ = ["read_examples", "read_sentences", "sentences_in"]
