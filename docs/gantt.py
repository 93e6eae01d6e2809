"""Draws the manual's pictures: python docs/gantt.py"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import bnb

DOCS = Path(__file__).parent


def write_tutorial_tables(folder: Path) -> None:
    tutorial = (DOCS / "tutorial.md").read_text()
    for name, table in re.findall(r'```csv title="(.+?)"\n(.*?)```', tutorial, re.DOTALL):
        (folder / name).write_text(table)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        write_tutorial_tables(Path(folder))
        setups = Path(folder, "cleaning.csv")
        rush = bnb.read(Path(folder, "rush.csv"), machines=2, setups=setups, origin="08:00")
    for name, shop in ("gantt.png", bnb.read(DOCS / "orders.csv")), ("tutorial.png", rush):
        bnb.plot_gantt(shop, bnb.solve(shop)).figure.savefig(DOCS / name, dpi=150)
