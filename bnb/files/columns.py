"""Gives each column of a table of jobs a meaning, or a reason to be ignored."""

import re

from bnb.files import header, headings, pitfalls, setup_columns
from bnb.files.grid import Grid, is_numbering
from bnb.files.numbers import Uncalculated, is_number, refuse_uncalculated
from bnb.files.request import Request
from bnb.files.text import job_name, quoted
from bnb.problems.validation import InstanceError

BY_MACHINE = re.compile(r"[ps]\d+")
COSTS = ("weight", "due")


def both_mean(grid: Grid, field: str, first: int, second: int) -> InstanceError:
    twin = quoted(grid.headings[first])
    return grid.heading_error(second, f"and {twin} both mean {field}: choose with --column")


class Columns:
    """`by_field` has the known columns, and `matrix` those of the setups into each job.

    `keys` has the cells of each column that may name the jobs, the likeliest first.
    """

    def __init__(self, grid: Grid, request: Request, takes_matrix: bool) -> None:
        self.grid, self.request = grid, request
        self._meanings, self._doubtful = header.meanings(grid, request.columns)
        self.keys = self._take_names()
        self.matrix = self._take_matrix() if takes_matrix else []
        self.twins: dict[str, int] = {}  # a second column for a cost, which may be ignored
        self.by_field = self._known()

    def require(self, field: str) -> int:
        if field not in self.by_field:
            found = ", ".join(map(quoted, self.grid.headings[:12]))
            raise InstanceError(
                f"no column is headed {field}: the headings are {found}; "
                f"name one with --column {field}=HEADING"
            )
        return self.by_field[field]

    def unknown(self) -> list[int]:
        """Those that hold numbers or dates."""
        columns = (column for column, field in self._meanings.items() if field in (None, "setup"))
        return list(filter(self.grid.has_values, columns))

    def families(self) -> list[int]:
        """Those that may label the setups, the likeliest first. Numbers need a heading for it."""
        if "family" in self.by_field:
            return [self.by_field["family"]]
        free = [column for column, field in self._meanings.items() if field is None]
        headed = [column for column in free if self._is_headed(column, headings.FAMILIES)]
        return headed + [column for column in free if not self.grid.has_values(column)]

    def notes(self, used: set[int]) -> list[str]:
        """Of the columns whose headings are in doubt, and of those that mean something in vain."""
        notes = []
        for column, field in self._meanings.items():
            heading = quoted(self.grid.headings[column])
            if column in used and column in self._doubtful:
                notes.append(f"took {heading} for {field}: see --column")
            elif column in used or self.grid.is_blank(column):
                continue
            elif field in COSTS or self._matters(column, field):
                kind = "dates" if self.grid.has_dates(column) else "numbers"
                what = f"{kind} under" if field in COSTS else "column"
                notes.append(f"ignored the {what} {heading}{self._cure(column, field)}")
        return notes

    def _cure(self, column: int, field: str | None) -> str:
        """How an ignored column could be used, if that can be guessed."""
        if field in COSTS and self.matrix:
            condition = "to use them"
        elif field == "due":
            condition, field = "if they are deadlines", "deadline"
        elif field is None and self._lists_jobs(column):
            condition, field = "if a job waits for those in it", "precedence"
        elif field is None and self._is_headed(column, headings.STAGES):
            condition, field = "if it says where a job may run", "eligible"
        else:
            return ""
        return f": {condition}, give --column {field}={quoted(self.grid.headings[column])}"

    def _matters(self, column: int, field: str | None) -> bool:
        """Unknown numbers have their own note, and a flowshop's other machines need none."""
        if field == "machines":
            return not all(map(is_number, filter(None, self.grid.cells(column))))
        if self.grid.has_values(column):
            return headings.holds_times(field) and not re.fullmatch(r"[ps]\d+|setup", str(field))
        guess = headings.guess(self.grid.headings[column])
        is_rule = guess is not None and guess[0] in headings.KEYWORD_FIELDS
        is_rule |= not headings.RULES.isdisjoint(headings.camel_words(self.grid.headings[column]))
        kinds = f"{headings.STAGES} {headings.FAMILIES}"
        return field is None and (
            is_rule or self._is_headed(column, kinds) or self._lists_jobs(column)
        )

    def _lists_jobs(self, column: int) -> bool:
        """Other jobs, and so perhaps predecessors."""
        names, cells = self.keys[0] if self.keys else [], self.grid.cells(column)
        known, pairs = set(names), zip(cells, names, strict=False)
        return any(cell != name and re.split("[,;]", cell)[0] in known for cell, name in pairs)

    def _is_headed(self, column: int, kinds: str) -> bool:
        return headings.is_one_of(self.grid.headings[column], kinds)

    def _take_names(self) -> list[list[str]]:
        grid = self.grid
        named = [column for column, field in self._meanings.items() if field == "name"]
        # Further right, "J" heads the setups into job J.
        named = [column for column in named if column == 0 or len(grid.headings[column]) > 1]
        named.sort(key=lambda column: headings.name_rank(grid.headings[column]))
        if "name" not in self.request.columns:
            named += self._unheaded_names(is_needed=not named)
        named = [column for column in dict.fromkeys(named) if not grid.is_blank(column)]
        if named:
            pitfalls.refuse_totals(grid, named[0])
            del self._meanings[named[0]]
            self._meanings |= dict.fromkeys(named[1:], "name")
            cells, place, _ = grid.series(named[0])
            for job in (job for job, cell in enumerate(cells) if isinstance(cell, Uncalculated)):
                refuse_uncalculated(cells[job], place(job))
        return [list(map(job_name, grid.cells(column), range(len(grid.rows)))) for column in named]

    def _unheaded_names(self, is_needed: bool) -> list[int]:
        """Order numbers; and a first column of text, or of shuffled numbers beside a matrix."""
        grid = self.grid

        def is_unique(column: int) -> bool:
            return len(set(grid.cells(column))) == len(grid.rows)

        free = [column for column, field in self._meanings.items() if field is None]
        found = [column for column in free if headings.may_be_names(grid.headings[column])]
        found = list(filter(is_unique, found))
        first = next((column for column in self._meanings if not grid.is_blank(column)), None)
        if not is_needed or first is None or first not in free:
            return found
        cells = grid.cells(first)
        is_shuffled = is_numbering(cells, in_any_order=True) and not is_numbering(cells)
        if all(map(is_number, filter(None, cells))) and not (is_shuffled and "1" in grid.headings):
            return found
        return [first, *found] if is_unique(first) else [*found, first]

    def _take_matrix(self) -> list[int]:
        lengths = [column for column, field in self._meanings.items() if field == "processing"]
        if not lengths:
            return []
        free = [column for column in self._meanings if lengths != [column]]
        is_expected = self.request.problem is not None
        matrix = setup_columns.find(self.grid, self.keys, free, is_expected) or []
        for column in matrix:
            del self._meanings[column]
        return matrix

    def _known(self) -> dict[str, int]:
        grid, columns = self.grid, dict[str, int]()

        def is_filled(column: int) -> bool:
            is_list = self._meanings[column] in header.LISTS
            return not grid.is_blank(column) if is_list else grid.has_values(column)

        for column, field in self._meanings.items():
            if field is None or field == "name":
                continue
            if field not in columns or not is_filled(columns[field]):
                columns[field] = column
            elif is_filled(column) and field in COSTS:
                self.twins.setdefault(field, column)
            elif is_filled(column):
                raise both_mean(grid, field, columns[field], column)
        return columns
