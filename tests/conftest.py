import gc
import os
import re

import pytest
from hypothesis import settings

# The evaluators keep large graphs, which Python would search for cycles far too often.
gc.set_threshold(50_000, 20, 100)
settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


_SLOW = re.compile(
    r"/(browser|conformance)/|(test_|\[|-)(virtuoso|java_engines|fuseki|rdf4j|blazegraph)\b"
)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="also run the slow tests")


def pytest_collection_modifyitems(config, items):
    """Leave out the slow tests, unless they are asked for by `--all`, a path or a pattern."""
    is_chosen = config.args_source is pytest.Config.ArgsSource.ARGS or config.option.keyword
    if config.option.all or is_chosen:
        return
    slow = {i for i in items if i.get_closest_marker("slow") or _SLOW.search(i.nodeid)}
    config.hook.pytest_deselected(items=list(slow))
    items[:] = [item for item in items if item not in slow]


def _fail_if_skipped(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may be skipped under CI. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    """Keep the tests out of the user's own state and cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NAVIGATOR_STATE", str(tmp_path_factory.mktemp("state")))
        patch.setenv("NAVIGATOR_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def data(pytestconfig):
    """The folder of real graphs, which is not part of the repository."""
    folder = pytestconfig.rootpath.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("needs the real graphs in ../shared/data")
    return folder
