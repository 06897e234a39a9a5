"""Questions with their settings, and a state folder that keeps them by where their source is.

Never regenerate the samples: every later release must read them as they are.
"""

import shutil
from pathlib import Path

from navigator.questions import as_file, read_path
from navigator.saved import Saved

HERE = Path(__file__).parent
SETTINGS = {
    "version": "2.0",
    "since": "1.0",
    "change": "added",
    "label": "http://example.org/code",
    "lang": "fr",
}


def test_an_exported_file_opens():
    [question] = read_path(HERE / "questions-v2.json").questions
    assert (question.name, question.settings) == ("New cities", SETTINGS)


def test_a_file_is_written_in_the_first_version_that_holds_it():
    for path in (HERE / "questions-v1.json", HERE / "questions-v2.json"):
        assert as_file(read_path(path)) == path.read_bytes()


def test_a_state_folder_opens(tmp_path, monkeypatch):
    state = shutil.copytree(HERE / "state-v1-questions-v2", tmp_path / "state")
    monkeypatch.setenv("NAVIGATOR_STATE", str(state))
    [question] = Saved("lands", "/data/lands.ttl").questions()
    assert question.settings == SETTINGS
