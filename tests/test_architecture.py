"""What import-linter cannot see: the kernels' cimports, and what a solver's package says."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PROBLEMS = sorted(path.parent.name for path in ROOT.glob("bnb/solvers/*/solver.py"))


def sources(*folders):
    paths = [path for folder in folders for path in (ROOT / folder).rglob("*.p[xy]*")]
    texts = {path: path.read_text() for path in paths if path.suffix != ".pyc"}
    assert texts
    return texts


def matching(pattern, texts):
    return [path.name for path, text in texts.items() if re.search(pattern, text, re.IGNORECASE)]


@pytest.mark.parametrize("problem", PROBLEMS)
def test_no_problem_imports_another(problem):
    model = ROOT / "bnb" / "problems" / f"{problem}.py"
    own = sources(f"bnb/solvers/{problem}", f"kernels/{problem}") | {model: model.read_text()}
    others = "|".join(set(PROBLEMS) - {problem})
    assert matching(rf"bnb\.\w+(\.| import )({others})\b", own) == []


def test_the_shared_kernels_import_no_problem():
    folders = {path.name for path in (ROOT / "kernels").glob("[a-z]*/")} - set(PROBLEMS)
    shared = sources(*(f"kernels/{folder}" for folder in folders))
    assert matching(rf"bnb\.\w+\.({'|'.join(PROBLEMS)})\b", shared) == []


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_solver_knows_nothing_of_how_it_is_run(problem):
    own = sources(f"bnb/solvers/{problem}")
    assert matching(r"checkpoint|executor|cluster|resum|earlier run", own) == []
    names = {path.stem for path in (ROOT / "bnb" / "solvers" / problem).iterdir()}
    assert names >= {"solver", "encoding", "params", "bounds", "local_search"}


def test_no_kernel_counts_an_index_from_the_end():
    """They are compiled without wraparound, even for Python objects. NumPy 2.5 then refuses it."""
    assert matching(r"[\w)\]]\[-\w+\]", sources("kernels")) == []
