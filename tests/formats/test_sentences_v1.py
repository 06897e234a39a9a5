"""A state folder with labelled sentences, as first written. Never regenerate the sample."""

import shutil
from pathlib import Path

from acn.extraction.reading import read_examples
from navigator.example_sets import DEMO, ExampleSets


def test_a_state_folder_opens(tmp_path, monkeypatch):
    state = shutil.copytree(Path(__file__).with_name("state-v1-sentences"), tmp_path / "state")
    monkeypatch.setenv("NAVIGATOR_STATE", str(state))
    files = ExampleSets().files()
    assert list(files) == [DEMO, "jars-6a92294625.csv"]
    assert [(own.text, own.label) for own in read_examples(files["jars-6a92294625.csv"], [])] == [
        ("The jar holds tea.", "holds"),
        ("The jar is by the door.", "Other"),
    ]
