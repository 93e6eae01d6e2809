"""Programs written against each release, and the files that they stored. Never edit them."""

import subprocess
from pathlib import Path

import pytest

from tests.engine.kit import python

RELEASES = Path(__file__).parent / "released"


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_program_runs_and_its_files_open(release):
    script = "import runpy, sys; runpy.run_path(sys.argv.pop(), run_name='__main__')"
    program = RELEASES / release / "program.py"
    done = subprocess.run(**python(script, program), capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(f"{release}: the program runs")
