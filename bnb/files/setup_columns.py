"""Finds a table's setup matrix: one column for each following job."""

import re
import unicodedata

from bnb.files.grid import Grid
from bnb.files.headings import field_of
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

PREFIX = re.compile(r"(?:(?:setups?|changeover)(?:[ _]?to)?|to|s)[\W_]*(.+?)[\])]?", re.IGNORECASE)
NO_SETUP = {"", "-", "\u2013", "\u2014", "x", "X"}  # as people fill the diagonal
NUMBER = re.compile(r"(?:(?:job|j)[ _]?)?(\d{1,7})", re.IGNORECASE)


def find(grid: Grid, keys: list[list[str]], free: list[int], expected: bool) -> list[int] | None:
    """Which of the `free` columns holds the setups into each job, if the table has a matrix.

    Each of the `keys` is a column that may name the jobs.
    """
    headings = {column: unicodedata.normalize("NFC", grid.headings[column]) for column in free}
    matches = ((_by_name(headings, names), names) for names in keys)
    by_name, names = max(matches, key=lambda match: len(match[0]), default=({}, []))
    by_number = _by_number(headings)
    required = expected and bool(by_name or by_number)
    n_jobs = len(grid.rows)
    if len(set(by_name.values())) == n_jobs:
        return [by_name[job] for job in range(n_jobs)]
    first = 0 if 0 in by_number else 1
    if sorted(by_number) == list(range(first, first + n_jobs)):
        for names in keys:
            refuse_shuffled(names)
        return [by_number[first + job] for job in range(n_jobs)]

    # Part of a matrix is a mistake, and never a table without setups.
    suspicious = max(n_jobs / 2, 2)
    if names and by_name and len(by_name) >= (len(by_number) if required else suspicious):
        for job, name in enumerate(names):
            if job not in by_name:
                raise InstanceError(f"no column has the setups into job {quoted(name)}")
        raise InstanceError("the setup columns are headed by job names, so these must all differ")
    if required or len(by_number) >= suspicious:
        raise InstanceError(
            f"found {len(by_number)} setup columns for {n_jobs} jobs: each following job needs "
            f"one, headed by its name or by its number from 0 or from 1"
        )
    return None


def _by_name(headings: dict[int, str], names: list[str]) -> dict[int, int]:
    """The column for each job that has one. Jobs may be called P or R, as other columns are."""
    exact, prefixed, folded = {}, {}, {}
    for column, heading in headings.items():
        exact[heading] = folded[heading.casefold()] = column
        if match := PREFIX.fullmatch(heading):
            prefixed[match[1].casefold()] = column
    best: dict[int, int] = {}
    for columns, spell in ((exact, str), (prefixed, str.casefold), (folded, str.casefold)):
        found = {
            job: columns[spell(name)] for job, name in enumerate(names) if spell(name) in columns
        }
        best = max(best, found, key=len)
    # A lone job called q does not turn the tails into setups.
    tails = all(
        field_of(headings[column]) in ("release", "delivery", "due", "weight")
        for column in best.values()
    )
    return {} if tails else best


def refuse_shuffled(names: list[str]) -> None:
    """Names such as J2, J3, J1 number the jobs otherwise than their rows do."""
    numbers = [int(match[0]) for name in names if (match := re.search(r"\d+$", name))]
    in_order = sorted(numbers)
    complete = in_order in (list(range(len(names))), list(range(1, len(names) + 1)))
    if complete and numbers != in_order:
        raise InstanceError(
            "the jobs are numbered out of order, so a setup column's number could mean "
            "a job or a row: head those columns with the jobs' names"
        )


def _by_number(headings: dict[int, str]) -> dict[int, int]:
    columns: dict[int, int] = {}
    for column, heading in headings.items():
        prefixed = PREFIX.fullmatch(heading)
        if match := NUMBER.fullmatch(prefixed[1] if prefixed else heading):
            if int(match[1]) in columns:
                raise InstanceError(f"two setup columns are numbered {match[1]}")
            columns[int(match[1])] = column
    return columns
