"""A state folder with a review list, as first written. Never regenerate the sample."""

import shutil
from pathlib import Path

from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import LABEL
from navigator.review.decisions import linked_pairs
from navigator.review.lists import StoredList


def test_a_state_folder_opens(tmp_path, monkeypatch):
    state = shutil.copytree(Path(__file__).with_name("state-v1-reviews"), tmp_path / "state")
    monkeypatch.setenv("NAVIGATOR_STATE", str(state))
    decisions = StoredList("family", "/data/family.ttl").read()
    kate, cat, anmer = Iri("urn:kate"), Iri("urn:cat"), Iri("urn:navigator:text:thing-anmer")
    assert decisions.accepted() == [
        (kate, Iri("urn:home"), anmer),
        (kate, Iri("urn:motto"), Literal.tagged("“Oui”\n", "fr")),
        (anmer, LABEL, Literal("Anmer")),
    ]
    assert set(linked_pairs(decisions.rejected)) == {(kate, cat), (cat, kate)}
    assert [(one.kind, one.text, one.other) for one in decisions][1:] == [
        ("link", "Kate is the same as Cat", "pets"),
        ("text", "Kate – home – Anmer", ""),
    ]
