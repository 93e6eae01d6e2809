import re
import shlex
from pathlib import Path

import pytest

import bnb
from bnb.cli import main
from docs.gantt import write_tutorial_tables

ROOT = Path(__file__).parent.parent
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = {
    page.name: blocks
    for page in PAGES
    if (blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE))
}
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the tables that the tutorial shows."""
    monkeypatch.chdir(tmp_path)
    write_tutorial_tables(tmp_path)


def test_the_tutorials_commands_print_what_it_shows(folder, capsys):
    def steady(output):
        return re.sub(r"search .*", "", output)

    shells = re.findall(r"```console\n\$ bnb (.*?)\n(.*?)```", TUTORIAL, re.DOTALL)
    for command, shown in shells:
        main(shlex.split(command))
        assert steady(capsys.readouterr().out) == steady(shown)
    assert len(shells) == 3 and Path("plan.png").exists()


@pytest.mark.parametrize("page", EXAMPLES)
def test_examples_run(page, folder):
    """A page's examples run in order, as one script."""
    namespace = {"__name__": "__main__"}
    for block in EXAMPLES[page]:
        exec(compile(block, page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_every_public_name_is_in_the_reference():
    reference = (ROOT / "docs" / "api.md").read_text()
    assert [name for name in bnb.__all__ if not re.search(rf"`{name}\b", reference)] == []


def test_every_public_name_has_its_docstring_on_the_site():
    listed = re.findall(r"::: bnb\.(\w+)", (ROOT / "docs" / "reference.md").read_text())
    assert sorted([*listed, "__version__"]) == sorted(bnb.__all__)
