"""Draws the manual's pictures: python docs/gantt.py"""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

import bnb

docs = Path(__file__).parent
with TemporaryDirectory() as folder:
    tutorial = (docs / "tutorial.md").read_text()
    for name, table in re.findall(r'```csv title="(.+?)"\n(.*?)```', tutorial, re.DOTALL):
        Path(folder, name).write_text(table)
    setups = Path(folder, "cleaning.csv")
    rush = bnb.read(Path(folder, "rush.csv"), machines=2, setups=setups, origin="08:00")

for name, shop in ("gantt.png", bnb.read(docs / "orders.csv")), ("tutorial.png", rush):
    bnb.plot_gantt(shop, bnb.solve(shop)).figure.savefig(docs / name, dpi=150)
