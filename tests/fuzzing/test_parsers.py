import subprocess
import sys

import pytest


@pytest.mark.slow
def test_changed_inputs_are_read_or_refused_in_bounded_time_and_memory(pytestconfig):
    command = [sys.executable, "-m", "tests.fuzzing.run", "--cases", "200"]
    done = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
