"""Writes results as JSON, CSV or xlsx, in the user's units."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from bnb.engine.result import FORMAT_VERSION, Result
from bnb.files import json_text
from bnb.files.numbers import in_units
from bnb.files.workbook_writer import write_workbook
from bnb.problems.instance import Instance

VERDICT = ("status", "stop_reason", "objective", "lower_bound")
OPERATION = ("job", "name", "machine", "start", "end")
SUMMARY = (*VERDICT, "nodes", "seconds", "scale", "file", "version")
DATES = ("start_date", "end_date")
PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")  # which a spreadsheet shows as it is
NUMBER_WORDS = re.compile(
    r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}|(?<=\d)(e| ?[ap]m)", re.IGNORECASE
)


@dataclass(frozen=True)
class Solved:
    """A result, with what it takes to show it as the user knows the instance."""

    file: str
    instance: Instance
    result: Result
    scale: int = 1

    def in_units(self, time: Any) -> Any:
        return None if time is None else in_units(int(time), self.scale)

    @property
    def explanation(self) -> str | None:
        text = self.result.explanation
        if text is None or self.scale == 1 or self.instance._dates is not None:
            return text
        return f"{text} Times are in units of 1/{self.scale}."

    def summary(self) -> list[Any]:
        result, stats = self.result, self.result.stats
        costs = map(self.in_units, (result.objective, result.lower_bound))
        effort = stats.nodes, round(stats.seconds, 3)
        verdict = result.status.value, result.stop_reason.value, *costs
        return [*verdict, *effort, self.scale, self.file, FORMAT_VERSION]

    def rows(self) -> Iterator[tuple[list[Any], tuple[int, int]]]:
        """Each operation's cells, and its times as the instance has them."""
        names = self.instance.names
        for job, machine, start, end in self.result.schedule or ():
            times = self.in_units(start), self.in_units(end)
            yield [job, names[job] if names else "", machine, *times], (start, end)

    def to_dict(self) -> dict[str, Any]:
        """`Result.to_dict`, in the user's units."""
        data = self.result.to_dict()
        if self.explanation:
            data["explanation"] = self.explanation
        if (dates := self.instance._dates) is not None:
            for row in data["schedule"] or ():
                row.update(start_date=dates.text(row["start"]), end_date=dates.text(row["end"]))
        if self.scale > 1:
            data["scale"] = self.scale
            for key in ("objective", "lower_bound"):
                data[key] = self.in_units(data[key])
            for row in data["schedule"] or ():
                row.update(start=self.in_units(row["start"]), end=self.in_units(row["end"]))
            for row in data["stats"]["history"]:
                row[1:] = map(self.in_units, row[1:])
        return data

    def to_labelled_dict(self) -> dict[str, Any]:
        names = {} if self.instance.names is None else {"names": self.instance.names}
        return {"file": self.file, **self.to_dict(), **names}


def to_json(solved: Sequence[Solved]) -> bytes:
    documents = [each.to_labelled_dict() for each in solved]
    return (json_text.dumps(documents[0] if len(solved) == 1 else documents) + "\n").encode()


def to_csv(solved: Sequence[Solved]) -> bytes:
    """One row an operation. Each repeats the verdict, so that the file is one plain table."""
    buffer = io.StringIO()
    has_dates = any(each.instance._dates for each in solved)
    csv.writer(buffer).writerow([*OPERATION, *SUMMARY, *DATES * has_dates])
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    for each in solved:
        summary, dates = each.summary(), each.instance._dates
        summary[SUMMARY.index("file")] = _as_text(each.file)
        for (job, name, *cells), times in each.rows():
            dated = map(dates.text, times) if dates else ()
            writer.writerow([job, name and _as_text(name), *cells, *summary, *dated])
        if not each.result.schedule:
            writer.writerow([""] * len(OPERATION) + summary + [""] * len(DATES) * has_dates)
    text = buffer.getvalue()
    # Excel reads UTF-8 only after a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


def to_xlsx(solved: Sequence[Solved]) -> bytes:
    """A sheet with a row for each operation, and one with a row for each file."""
    has_dates = any(each.instance._dates for each in solved)
    schedule: list[Sequence[Any]] = [[*OPERATION, *DATES * has_dates, "file"]]
    for each in solved:
        dates = each.instance._dates
        for cells, times in each.rows():
            schedule.append([*cells, *(map(dates.value, times) if dates else ()), each.file])
    summary = [SUMMARY, *(each.summary() for each in solved)]
    return write_workbook({"Schedule": schedule, "Summary": summary})


WRITERS: dict[str, Callable[[Sequence[Solved]], bytes]] = {
    ".json": to_json,
    ".csv": to_csv,
    ".xlsx": to_xlsx,
}


def _as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run or rewrite."""
    formula = unicodedata.normalize("NFKC", text).lstrip().startswith(tuple("=+-@#'"))
    worded = any(map(str.isalpha, NUMBER_WORDS.sub("", text)))
    numeric = any(map(str.isdigit, text)) and not worded and not PLAIN_INTEGER.fullmatch(text)
    return f"'{text}" if formula or numeric or text.lower() in ("true", "false") else text
