"""A table's columns of predecessors and of eligible machines."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Sequence

from bnb.files.numbers import Series, refuse_uncalculated
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

NOTHING = {"", "-", "--", "\u2013", "\u2014", "none", "n/a", "na", "nan", "null", "[]", "/"}
ANY = {*NOTHING, "all", "any", "*"}
SEPARATORS = r"\n", r"[;|\n]", r"[,;|\n]", r"[,;|/&+\s]"  # a name may hold any but the first
NUMBERED = re.compile(r"([^\W\d]*)[\W_]*(\d{1,7})(?:\.0)?")


def is_nothing(cell: str) -> bool:
    return cell.casefold() in NOTHING


def _items(cell: str, known: Container[str]) -> list[str]:
    """Split at as few kinds of separator as leave only known items."""
    cell = unicodedata.normalize("NFC", cell)
    splits = [[cell]]
    for separators in SEPARATORS:
        parts = (part.strip().strip("'\"") for part in re.split(separators, cell.strip("[]{}()")))
        splits.append(
            [part.removesuffix(".0") if part not in known else part for part in parts if part]
        )
    return next((items for items in splits if all(item in known for item in items)), splits[-2])


def read_jobs(series: Series, keys: Sequence[list[str]]) -> list[list[int]]:
    """The jobs that each cell lists, by the first of the `keys` that has them all."""
    if not keys:
        raise InstanceError(f"{series.place(0)}: jobs are listed by name, but no column has names")
    faults = []
    for names in keys:
        try:
            return _by_name(series, names)
        except InstanceError as error:
            faults.append(error)
    raise faults[0]


def _by_name(series: Series, names: list[str]) -> list[list[int]]:
    numbers, counts, lists = {name: job for job, name in enumerate(names)}, Counter(names), []
    for job, cell in enumerate(series.cells):
        refuse_uncalculated(cell, series.place(job))
        is_empty = cell not in numbers and (is_nothing(cell) or cell == "0")
        items = [] if is_empty else _items(cell, numbers)
        for item in items:
            if counts[item] != 1:
                count = "several jobs are" if counts[item] else "no job is"
                raise InstanceError(f"{series.place(job)}: {count} named {quoted(item)}")
        lists.append([numbers[item] for item in items])
    return lists


def read_machines(series: Series, machines: int, notes: list[str]) -> list[list[int] | None]:
    """Machines count from 0. Those that a table counts from 1, or names, are numbered in order."""
    lists: list[list[str]] = []
    for job, cell in enumerate(series.cells):
        refuse_uncalculated(cell, series.place(job))
        items = [] if cell.casefold() in ANY else _items(cell, ())
        is_spaced = len(items) == 1 and all(
            map(NUMBERED.fullmatch, re.split(r"[\s/&+]+", items[0]))
        )
        lists.append(re.split(r"[\s/&+]+", items[0]) if is_spaced else items)
    labels = sorted({item for items in lists for item in items})
    matches = [match for label in labels if (match := NUMBERED.fullmatch(label))]
    prefixes = {match[1].casefold() for match in matches}
    numbers = {label: number for number, label in enumerate(labels)}
    if len(matches) == len(labels) and len(prefixes) == 1:
        given = [int(match[2]) for match in matches]
        first = 0 if 0 in given or (prefixes == {""} and max(given) < machines) else 1
        if max(given) - first < machines or prefixes == {""}:
            numbers = {label: number - first for label, number in zip(labels, given, strict=True)}
    for job, items in enumerate(lists):
        for item in items:
            if numbers[item] >= machines:
                fault = f"{quoted(item)} is one machine more than the {machines} that there are"
                raise InstanceError(f"{series.place(job)}: {fault}")
    if any(label != str(number) for label, number in numbers.items()):
        listed = ", ".join(f"{quoted(label)} is {numbers[label]}" for label in labels[:12])
        notes.append(f"machines count from 0, so {listed}")
    return [sorted({numbers[item] for item in items}) or None for items in lists]
