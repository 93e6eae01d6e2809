"""Reads stored results back, as claims to be checked."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from bnb.engine.result import FORMAT_VERSION
from bnb.files import grid, json_text
from bnb.files.numbers import count, from_units
from bnb.files.results import VERDICT
from bnb.files.text import Path, blaming, decode, label, printable, read_bytes
from bnb.problems.schedule import Operation
from bnb.problems.validation import InstanceError

WITHOUT_SCHEDULE = "infeasible", "unknown"
MAX_BYTES = 2**30  # a schedule takes far more room than its instance


@dataclass(frozen=True)
class Claim:
    """A stored result, in scaled units. One written by hand may have only the schedule."""

    schedule: list[Operation]
    scale: int
    status: str | None
    objective: int | None
    lower_bound: int | None


def read_claim(path: Path, file: Path, scale: int | None) -> Claim:
    """The result for `file`, at the given scale or else at the one it was stored with."""
    with blaming(path):
        text = decode(read_bytes(path, MAX_BYTES), None, [])
        stored = _json_results(text) if json_text.is_json(text) else _csv_results(text)
        return _select(stored, label(file)).claim(scale)


@dataclass(frozen=True)
class Stored:
    """A result's cells, in either format. Each operation comes with its place in the file."""

    file: str
    fields: Mapping[str, str]
    operations: list[tuple[str, list[str]]]
    mark: str = "."

    def claim(self, scale: int | None) -> Claim:
        version = self.fields.get("version", str(FORMAT_VERSION))
        if version != str(FORMAT_VERSION):
            raise InstanceError(f"version is {version}, but this bnb reads {FORMAT_VERSION}")
        if (status := self.fields.get("status")) in WITHOUT_SCHEDULE and not self.operations:
            raise InstanceError(f"the result is {status}, and so has no schedule")
        factor = scale or count(self.fields.get("scale", "1"), "scale", low=1)

        def time(cell: str, place: str) -> int:
            return from_units(cell, factor, place, self.mark if self.mark in cell else ".")

        schedule = [
            Operation(count(job, at), count(machine, at), time(start, at), time(end, at))
            for at, (job, machine, start, end) in self.operations
        ]
        objective, lower_bound = (
            time(self.fields[key], key) if key in self.fields else None
            for key in ("objective", "lower_bound")
        )
        return Claim(schedule, factor, status, objective, lower_bound)


def _json_results(text: str) -> list[Stored]:
    documents = json_text.loads(text)
    if all(isinstance(each, dict) and "job" in each for each in documents):
        documents = [{"schedule": documents}]
    return list(map(_json_result, documents))


def _json_result(document: Any) -> Stored:
    if isinstance(document, dict) and document.get("status") in WITHOUT_SCHEDULE:
        document = document | {"schedule": document.get("schedule") or []}
    if not isinstance(document, dict) or not isinstance(document.get("schedule"), list):
        raise InstanceError('a result needs a "schedule", which is a list of operations')
    operations = []
    for index, row in enumerate(document["schedule"]):
        if not isinstance(row, dict) or not row.keys() >= set(Operation._fields):
            raise InstanceError(f"operation {index} needs a job, machine, start and end")
        cells = [json_text.cell(row[key]) for key in Operation._fields]
        operations.append((f"operation {index}", cells))
    fields = {
        key: value if isinstance(value, str) else json_text.cell(value)
        for key, value in document.items()
        if value is not None
    }
    return Stored(fields.get("file", ""), fields, operations)


def _csv_results(text: str) -> list[Stored]:
    first_line = text.lstrip().partition("\n")[0]
    delimiter = max(grid.DELIMITERS, key=first_line.count)
    header = next(grid.split_rows(text, delimiter), grid.Row(1, []))
    keys = [heading.casefold() for heading in header.cells]
    if not set(keys) >= set(Operation._fields):
        raise InstanceError("a result is JSON, or a table headed job, machine, start and end")
    table = grid.below(header, text, delimiter)
    verdicts: dict[str, dict[str, str]] = defaultdict(dict)
    operations = defaultdict(list)
    for row in table.rows:
        cells = dict(zip(keys, row.cells, strict=False))
        file = cells.get("file", "").removeprefix("'")
        verdict = verdicts[file]
        for key in (*VERDICT, "scale", "version"):
            if cells.get(key) and verdict.setdefault(key, cells[key]) != cells[key]:
                raise InstanceError(f"line {row.number}: the {key} differs from that above")
        if any(operation := [cells[key] for key in Operation._fields]):
            operations[file].append((f"line {row.number}", operation))
    return [
        Stored(file, verdict, operations[file], table.usual_mark)
        for file, verdict in (verdicts or {"": {}}).items()
    ]


def _select(stored: list[Stored], file: str) -> Stored:
    """The only result; or the one stored for this path; or for this name, in any folder."""
    for matches in (
        stored,
        [each for each in stored if PurePath(each.file) == PurePath(file)],
        [each for each in stored if PurePath(each.file).name == PurePath(file).name],
    ):
        if len(matches) == 1:
            return matches[0]
    raise InstanceError(f"of its {len(stored)} results, no single one is for {printable(file)}")
