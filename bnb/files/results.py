"""Writes results as JSON or CSV, in the user's units."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from bnb.engine.result import FORMAT_VERSION, Result
from bnb.files import json_text
from bnb.files.numbers import in_units
from bnb.problems.instance import Instance

VERDICT = ("status", "stop_reason", "objective", "lower_bound")
COLUMNS = (
    *("job", "name", "machine", "start", "end"),
    *(*VERDICT, "nodes", "seconds", "scale", "file", "version"),
)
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
        if self.result.explanation is None or self.scale == 1:
            return self.result.explanation
        return f"{self.result.explanation} Times are in units of 1/{self.scale}."

    def to_dict(self) -> dict[str, Any]:
        """`Result.to_dict`, in the user's units."""
        data = self.result.to_dict()
        if self.scale > 1:
            data["scale"] = self.scale
            if self.explanation:
                data["explanation"] = self.explanation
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
    csv.writer(buffer).writerow(COLUMNS)
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC)
    for each in solved:
        result, names, units = each.result, each.instance.names, each.in_units
        verdict = [result.status, result.stop_reason]
        verdict += [units(result.objective), units(result.lower_bound)]
        effort = [result.stats.nodes, round(result.stats.seconds, 3)]
        shared = [*verdict, *effort, each.scale, _as_text(each.file), FORMAT_VERSION]
        for job, machine, start, end in result.schedule or ():
            name = _as_text(names[job]) if names else ""
            writer.writerow([job, name, machine, units(start), units(end), *shared])
        if not result.schedule:
            writer.writerow([""] * 5 + shared)
    text = buffer.getvalue()
    # Excel reads UTF-8 only after a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "backslashreplace")


WRITERS: dict[str, Callable[[Sequence[Solved]], bytes]] = {".json": to_json, ".csv": to_csv}


def _as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run or rewrite."""
    formula = unicodedata.normalize("NFKC", text).lstrip().startswith(tuple("=+-@#'"))
    worded = any(map(str.isalpha, NUMBER_WORDS.sub("", text)))
    numeric = any(map(str.isdigit, text)) and not worded and not PLAIN_INTEGER.fullmatch(text)
    return f"'{text}" if formula or numeric or text.lower() in ("true", "false") else text
