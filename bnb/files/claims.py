"""Reads stored results back, as claims to be checked."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from operator import itemgetter
from pathlib import PurePath
from typing import Any

from bnb.engine.result import FORMAT_VERSION
from bnb.files import delimited, json_text, workbook
from bnb.files.grid import Grid, Row
from bnb.files.numbers import count, from_units, plain_numbers
from bnb.files.results import VERDICT
from bnb.files.text import Path, blaming, decode, label, printable, read_bytes, without_collecting
from bnb.problems.schedule import Operation
from bnb.problems.validation import InstanceError

WITHOUT_SCHEDULE = "infeasible", "unknown"
MAX_BYTES = 2**30  # a schedule takes far more room than its instance


@dataclass(frozen=True)
class Claim:
    """A stored result, in scaled units. One written by hand may have only the schedule."""

    schedule: list[tuple[int, ...]]
    scale: int
    status: str | None
    objective: int | None
    lower_bound: int | None


def read_claim(path: Path, file: Path, scale: int | None) -> Claim:
    """The result for `file`, at the given scale or else at the one it was stored with."""
    with blaming(path), without_collecting():
        if workbook.is_workbook(data := read_bytes(path, MAX_BYTES)):
            sheets = [sheet for sheet in workbook.sheets(data, []) if sheet.rows]
            stored = _table_results([sheet.below(sheet.rows[0]) for sheet in sheets])
        elif json_text.is_json(text := decode(data, None, [])):
            stored = _json_results(text)
        else:
            stored = _table_results(_csv_tables(text))
        return _select(stored, label(file)).claim(scale)


@dataclass(frozen=True)
class Stored:
    """A result's cells, in any format. `place(i)` says where the i-th operation stands."""

    file: str
    fields: Mapping[str, str]
    operations: list[tuple[str, ...]]
    place: Callable[[int], str]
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

        columns = []
        for index, cells in enumerate(zip(*self.operations, strict=True)):
            read, unit = (count, 1) if index < 2 else (time, factor)
            if (numbers := plain_numbers(cells)) is not None:
                columns.append([number * unit for number in numbers])
            else:
                columns.append([read(cell, self.place(row)) for row, cell in enumerate(cells)])
        schedule = list(zip(*columns, strict=True))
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
    operations, cells_of = [], itemgetter(*Operation._fields)
    for index, row in enumerate(document["schedule"]):
        try:
            operations.append(tuple(map(json_text.cell, cells_of(row))))
        except (KeyError, TypeError):
            raise InstanceError(f"operation {index} needs a job, machine, start and end") from None
    fields = {
        key: value if isinstance(value, str) else json_text.cell(value)
        for key, value in document.items()
        if value is not None
    }
    return Stored(fields.get("file", ""), fields, operations, "operation {}".format)


def _csv_tables(text: str) -> list[Grid]:
    first_line = text.lstrip().partition("\n")[0]
    sheet = delimited.split(text, max(delimited.DELIMITERS, key=first_line.count), 0)
    return [sheet.below(header) for header in sheet.rows[:1] if _has_operations(header)]


def _has_operations(header: Row) -> bool:
    return {heading.casefold() for heading in header.cells} >= set(Operation._fields)


def _table_results(tables: list[Grid]) -> list[Stored]:
    """The first table of operations is the schedule. The verdict may be beside it or apart."""
    schedule = next((table for table in tables if _has_operations(table.header)), None)
    if schedule is None:
        raise InstanceError("a result is JSON, or a table headed job, machine, start and end")
    verdicts: dict[str, dict[str, str]] = defaultdict(dict)
    for table in tables:
        _add_verdicts(table, verdicts)
    keys = [heading.casefold() for heading in schedule.headings]
    cells_of, rows = itemgetter(*map(keys.index, Operation._fields)), defaultdict(list)
    for file, row in zip(_files(schedule), schedule.rows, strict=True):
        rows[file].append(row)

    def stored(file: str, verdict: dict[str, str]) -> Stored:
        own = [row for row in rows[file] if any(cells_of(row.cells))]
        operations = [cells_of(row.cells) for row in own]

        def place(index: int) -> str:
            return schedule.address(own[index].number, keys.index("job"))

        return Stored(file, verdict, operations, place, schedule.usual_mark)

    return [stored(file, verdicts[file]) for file in list(rows | verdicts) or [""]]


def _files(table: Grid) -> list[str]:
    keys = [heading.casefold() for heading in table.headings]
    cells = table.cells(keys.index("file")) if "file" in keys else [""] * len(table.rows)
    return [cell.removeprefix("'") for cell in cells]


def _add_verdicts(table: Grid, verdicts: dict[str, dict[str, str]]) -> None:
    files = _files(table)
    for column, key in enumerate(map(str.casefold, table.headings)):
        if key in (*VERDICT, "scale", "version"):
            cells = table.cells(column)
            for file, cell in dict.fromkeys(zip(files, cells, strict=True)):
                if cell and verdicts[file].setdefault(key, cell) != cell:
                    row = table.rows[list(zip(files, cells, strict=True)).index((file, cell))]
                    place = table.address(row.number, column)
                    raise InstanceError(f"{place}: the {key} differs from that above")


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
