"""The time to read a file, as it grows."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

import bnb
from bench.sheet import Measurement, Sheet
from bnb.files import json_instance

SIZES = (1_000, 10_000, 100_000)
FORMATS = ("json", "csv", "xlsx", "rpq", "pcmax", "taillard", "orlib")


def write(path: Path, format: str, n_jobs: int) -> None:
    times = np.random.default_rng(0).integers(1, 1000, (n_jobs, 3))
    table = [["job", "r", "p", "q"], *([f"J{job}", *row] for job, row in enumerate(times.tolist()))]
    if format == "json":
        path.write_text(json_instance.dumps(bnb.HeadsTails(2, *times.T)))
    elif format == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in table:
            sheet.append(row)
        book.save(path)
    else:
        rows = {
            "csv": table,
            "rpq": [[n_jobs], *times],
            "pcmax": [[2], [n_jobs], times[:, 0]],
            "taillard": [["number of jobs, number of machines"], [n_jobs, 2], *times.T[:2]],
            "orlib": [[n_jobs, 2], *([0, first, 1, second] for first, second, _ in times)],
        }[format]
        separator = "," if format == "csv" else " "
        path.write_text("\n".join(separator.join(map(str, row)) for row in rows))


def reading(sheet: Sheet) -> None:
    def read(path: Path) -> Measurement:
        stated = "rpq" if path.name == "rpq" else None  # bare numbers would get a note
        return {"jobs": bnb.read(path, format=stated, machines=2).n_jobs}

    def seconds(path: Path, format: str) -> Iterator[float]:
        for n_jobs in SIZES:
            write(path, format, n_jobs)
            yield sheet.measure(f"read {format} {n_jobs}", partial(read, path))["seconds"]

    with tempfile.TemporaryDirectory() as folder:
        sheet.show(
            ["Format", *(f"{n_jobs:,} jobs (s)" for n_jobs in SIZES)],
            ([format, *seconds(Path(folder, format), format)] for format in FORMATS),
        )


TABLES = {"reading": reading}
