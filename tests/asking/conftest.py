from contextlib import closing

import pytest

from tests.asking.company import company
from tests.asking.judging import Judge
from tests.support.graphs import explorer_of


@pytest.fixture(scope="session")
def firm_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("firm") / "firm.ttl"
    path.write_text(company(), "utf-8")
    return path


@pytest.fixture(scope="session")
def firm(firm_file):
    with closing(explorer_of(firm_file, timeout=120)) as explorer:
        yield explorer


@pytest.fixture(scope="session")
def judge(firm_file, firm):
    return Judge([firm_file], firm)
