"""`navigator predict` and `navigator evaluate`: alone, on processes, and on a Dask cluster."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import diskcache
import pytest
from click.testing import CliRunner

from navigator.cli import main
from tests.cli.conftest import NAVIGATOR
from tests.support.completion import WITHOUT_KATE, towns, write_rows, write_splits
from tests.support.servers import free_port

QUESTIONS = [(f"p{n}", property, "?") for property in ("speaks", "knows") for n in range(90)]
QUESTIONS += [("?", "speaks", f"tongue{n}") for n in range(4)]


def invoke(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    """The arguments of a batch, and what it prints in one process."""
    folder = tmp_path_factory.mktemp("batch")
    data, lines = write_rows(folder / "towns", towns()), write_rows(folder / "lines", QUESTIONS)
    arguments = ["predict", "--batch", lines, "--data", data, "--top", "1", "--steps", "100000"]
    return arguments, invoke(*arguments, "--workers", "1").stdout


def started(stack, *command, **options):
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
    stack.enter_context(process)
    stack.callback(process.kill)
    return process


@pytest.mark.slow
def test_one_question_in_json_and_in_words(tmp_path):
    (path := tmp_path / "family.ttl").write_text(WITHOUT_KATE)
    options = ["--method", "paper", "--strategy", "ordered", "--rules", "copy", "--top", "1"]
    done = invoke("predict", "Charlotte", "parent", "--data", path, *options, "--json")
    [kate] = json.loads(done.stdout)["predictions"]
    assert (kate["property"], kate["term"], kate["confidence"], kate["support"]) == (
        "<http://example.org/parent>",
        "<http://example.org/Kate>",
        0.4,
        2,
    )
    assert "Kate" in kate["text"] and kate["sparql"].count("SELECT") == 1
    said = " ".join(invoke("predict", "Charlotte", "--data", path).stdout.split())
    assert said.startswith("1. Charlotte has as parent Kate") and "True in 8 of 9 cases" in said


def test_a_batch_goes_on_past_unknown_names_and_malformed_lines(tmp_path):
    data = write_rows(tmp_path / "towns.tsv", towns())
    rows = [QUESTIONS[0], ("nobody", "speaks", "?"), ("p1", "sings", "?"), QUESTIONS[-1]]
    for more, status in (([], 0), ([("p1 speaks ?",), ("?", "speaks", "?"), QUESTIONS[1]], 1)):
        lines = write_rows(tmp_path / "lines", rows + more)
        done = invoke("predict", "--batch", lines, "--data", data)
        found = list(map(json.loads, done.stdout.splitlines()))
        assert done.exit_code == status and len(found) == len(rows + more)
    assert ["error" in own for own in found] == [False, True, True, False, True, True, False]
    assert "nobody" in found[1]["error"] and found[3]["predictions"][0]["inverse"]
    assert "lines, line 5" in done.stderr and "lines, line 6" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "Give either an ENTITY or --batch"),
        ("a --batch b", "Give either an ENTITY or --batch"),
        ("a --depth 0", "depth must be from 1 to 8"),
        ("a --alpha nan", "alpha must be from 0 to 1"),
        ("a --scheduler b", "are for a --batch"),
    ],
)
def test_wrong_usage_exits_with_2(arguments, cause):
    done = invoke("predict", "--data", "absent", *arguments.split())
    assert cause in done.stderr and done.exit_code == 2


def test_evaluate_prints_its_figures_and_what_they_rest_on(tmp_path):
    write_splits(tmp_path, towns())
    found = json.loads(invoke("evaluate", tmp_path, "--steps", "100000", "--json").stdout)
    assert found["hits1"] <= found["mrr"] <= found["hits10"] and found["hits3"] > 0.5
    assert (found["queries"], found["examples"]) == (60, ["train", "valid"]) and found["seconds"]
    said = invoke("evaluate", tmp_path, "--split", "valid", "--sample", "3").stdout
    assert said.startswith("A sample of valid, with train as examples")


@pytest.mark.slow
def test_a_batch_that_is_killed_goes_on_and_prints_what_one_process_does(batch, tmp_path):
    arguments, expected = batch
    environment = os.environ | {"NAVIGATOR_CACHE": str(tmp_path)}
    with ExitStack() as stack:
        first = started(stack, NAVIGATOR, *arguments, "--workers", "2", env=environment)
        assert first.stdout.readline() == expected.splitlines(True)[0]
        first.kill()
        first.stdout.read()  # It ends when the workers have gone too.
        journal = diskcache.Cache(tmp_path / "batches")
        assert len(journal)
        second = started(stack, NAVIGATOR, *arguments, "--workers", "2", env=environment)
        assert second.stdout.read() == expected and second.wait() == 0
    assert not len(journal)


SPY = """
import os, time
from acn.jobs import cluster

def dask_setup(worker):
    def note(text):
        with open(worker.name, "a") as log:
            log.write(text + "\\n")

    def restore(holder, state):
        note("graph")
        work = state["work"]

        def watched(item):
            note("item")
            while worker.name == "doomed" or not os.path.exists("killed"):
                time.sleep(0.02)
            return work(item)

        holder.work = watched

    cluster._Holder.__setstate__ = restore
"""


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_prints_the_same(batch, tmp_path):
    (arguments, expected), port = batch, str(free_port())
    address, logs = f"tcp://127.0.0.1:{port}", [tmp_path / "doomed", tmp_path / "spared"]
    (tmp_path / "spy.py").write_text(SPY)
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def dask(role, *options):
            command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *local, *options]
            return started(stack, *command, cwd=tmp_path, stderr=subprocess.DEVNULL)

        dask("scheduler", "--port", port)
        options = [address, "--no-nanny", "--nthreads", "1", "--preload", "spy.py", "--name"]
        doomed, _ = (dask("worker", *options, log.name) for log in logs)
        client = started(stack, NAVIGATOR, *arguments, "--scheduler", address)
        give_up = time.monotonic() + 120
        while not (logs[0].exists() and "item" in logs[0].read_text()):
            assert client.poll() is None and time.monotonic() < give_up
            time.sleep(0.05)
        doomed.send_signal(signal.SIGKILL)
        (tmp_path / "killed").touch()
        assert client.stdout.read() == expected and client.wait() == 0
    assert [log.read_text().count("graph") for log in logs] == [1, 1]
    assert logs[1].read_text().count("item") == len(QUESTIONS)
