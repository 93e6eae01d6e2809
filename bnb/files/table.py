"""An instance from a table with one row a job."""

import re

from bnb.files import headings, pitfalls, setup_columns
from bnb.files.grid import Grid
from bnb.files.numbers import Series, count, is_number, to_times
from bnb.files.request import Fields, Request
from bnb.files.text import job_name, quoted
from bnb.problems import PROBLEMS
from bnb.problems.validation import MAX_JOBS, InstanceError

BY_MACHINE = re.compile(r"[ps]\d+")
NO_SETUP = {"", "-", "\u2013", "\u2014", "x", "X"}  # as people fill the diagonal


def _kind(field: str) -> str:
    """p1 and s1 stand for any machine's."""
    return f"{field[0]}1" if BY_MACHINE.fullmatch(field) else field


def _kinds(problem: str, required: bool) -> set[str]:
    columns = (column for column in PROBLEMS[problem]._columns if column.required == required)
    return {"matrix" if column.is_matrix else _kind(column.field) for column in columns}


class Table:
    """Gives each column a meaning, or a reason to be ignored."""

    def __init__(self, grid: Grid, request: Request) -> None:
        if not grid.rows:
            raise InstanceError("the table has a header but no jobs")
        if len(grid.rows) > MAX_JOBS:
            raise InstanceError(f"the table has {len(grid.rows):,} jobs: the limit is {MAX_JOBS:,}")
        self.grid, self.request = grid, request
        self.meanings = dict(enumerate(map(headings.field_of, grid.headings)))
        self.names = self._take_names()
        self.matrix = self._take_matrix()
        self.columns = self._known_columns()

    def fields(self) -> Fields:
        problem = self.request.problem or self._problem()
        needs = _kinds(problem, required=True)
        used, absent = self._flowshop() if "p1" in needs else self._plain(problem)
        unknown = self._unknown_numbers()
        pitfalls.refuse_slips(self.grid, unknown, absent)
        pitfalls.refuse_mixed_units(self.grid, list(used.values()))
        matrix = self._matrix_series() if "matrix" in needs else []
        series = [*map(self.grid.series, used.values()), *matrix]
        times = to_times(series, self.request.scale_for(problem), self.grid.usual_mark)
        self.request.notes += pitfalls.doubts(self.grid, unknown, absent, times)

        fields: Fields = dict(zip(used, times, strict=False), problem=problem, names=self.names)
        if matrix:
            fields["setup"] = list(zip(*times[len(used) :], strict=True))
        if "machines" in PROBLEMS[problem]._fields:
            fields["machines"] = self.request.machine_count(self._machines())
        if "p1" not in needs:
            fields = dict.fromkeys(absent, [0] * len(self.grid.rows)) | fields
            if PROBLEMS[problem]._in_series:
                self.request.machine_pair(2)
        return fields

    def _take_names(self) -> list[str] | None:
        grid = self.grid
        named = [column for column, field in self.meanings.items() if field == "name"]
        # Further right, "J" heads the setups into job J.
        named = [column for column in named if column == 0 or len(grid.headings[column]) > 1]
        if named:
            column = min(named, key=lambda column: headings.name_rank(grid.headings[column]))
        else:
            column = next(column for column in self.meanings if any(grid.cells(column)))
            if self.meanings[column] or all(map(is_number, filter(None, grid.cells(column)))):
                return None
        del self.meanings[column]
        pitfalls.refuse_totals(grid, column)
        cells = grid.cells(column)
        return [job_name(cell, job) for job, cell in enumerate(cells)] if any(cells) else None

    def _take_matrix(self) -> list[int]:
        problem = self.request.problem
        required = problem is not None and "matrix" in _kinds(problem, required=True)
        lengths = [column for column, field in self.meanings.items() if field == "processing"]
        if not lengths or (problem and not required):
            return []
        free = [column for column in self.meanings if lengths != [column]]
        matrix = setup_columns.find(self.grid, self.names, free, required) or []
        for column in matrix:
            del self.meanings[column]
        return matrix

    def _known_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, field in self.meanings.items():
            if field is None or field == "name":
                continue
            if field not in columns or not self.grid.has_numbers(columns[field]):
                columns[field] = column
            elif self.grid.has_numbers(column):
                twin = quoted(self.grid.headings[columns[field]])
                raise self.grid.heading_error(column, f"and {twin} both mean {field}")
        return columns

    def _problem(self) -> str:
        """The one problem that has a use for every column of times."""
        times = [field for field in self.columns if headings.holds_times(field)]
        # "Delivery" may well head a column of dates or addresses.
        numeric = [field for field in times if self.grid.has_numbers(self.columns[field])] or times
        kinds = set(map(_kind, numeric))
        kinds |= {"matrix"} if self.matrix else set()
        possible = [problem for problem in PROBLEMS if _kinds(problem, True) <= kinds]
        fitting = [each for each in possible if kinds <= _kinds(each, True) | _kinds(each, False)]
        if fitting == ["heads-tails"] and "delivery" not in self.columns:
            pitfalls.refuse_slips(self.grid, self._unknown_numbers(), ["delivery", "setup"])
            raise InstanceError(
                "the table has neither tails nor setups: add a column of tails, "
                "or one of setups for each job, or give --problem heads-tails"
            )
        if fitting:
            return fitting[0]
        if "setup" in kinds:
            raise self.grid.heading_error(
                self.columns["setup"],
                "is not enough: setups are s1 and s2, or one column for each following job",
            )
        if not possible:
            return "flowshop" if "s1" in kinds else "heads-tails"  # to name the missing column
        listed = ", ".join([*numeric, "setups"] if self.matrix else numeric)
        raise InstanceError(
            f"no problem has all of {listed}: "
            f"to ignore some, give --problem {' or '.join(possible)}"
        )

    def _plain(self, problem: str) -> tuple[dict[str, int], list[str]]:
        """The columns to read, and the fields that are taken as zero."""
        needed, optional = (
            sorted(_kinds(problem, True) - {"matrix"}),
            sorted(_kinds(problem, False)),
        )
        for field in needed:
            self._require(field)
        used = {field: self.columns[field] for field in needed + optional if field in self.columns}
        return used, [field for field in optional if field not in used]

    def _flowshop(self) -> tuple[dict[str, int], list[str]]:
        machines = {int(field[1:]) for field in self.columns if BY_MACHINE.fullmatch(field)}
        first = 0 if 0 in machines else 1
        numbers = range(first, max(first + 1, *machines, 0) + 1)
        for number in numbers:
            self._require(f"p{number}")
        used = {}
        for position, machine in enumerate(self.request.machine_pair(len(numbers)), 1):
            for letter in "ps":
                if (field := f"{letter}{numbers[machine]}") in self.columns:
                    used[f"{letter}{position}"] = self.columns[field]
        return used, [] if len(used) == 4 else ["setup"]

    def _require(self, field: str) -> None:
        if field not in self.columns:
            found = ", ".join(map(quoted, self.grid.headings[:12]))
            raise InstanceError(f"no column is headed {field}: the headings are {found}")

    def _unknown_numbers(self) -> list[int]:
        unknown = (column for column, field in self.meanings.items() if field in (None, "setup"))
        return [column for column in unknown if self.grid.has_numbers(column)]

    def _matrix_series(self) -> list[Series]:
        series = []
        for job, column in enumerate(self.matrix):
            cells = self.grid.cells(column)
            if cells[job] in NO_SETUP:
                cells[job] = "0"
            series.append(self.grid.series(column)._replace(cells=cells))
        return series

    def _machines(self) -> int | None:
        if "machines" not in self.columns or self.request.machines is not None:
            return None
        cells, place = self.grid.series(self.columns["machines"])
        stated = None
        for job, cell in enumerate(cells):
            if cell:
                machines = count(cell, place(job), low=1)
                if stated not in (None, machines):
                    raise InstanceError(f"{place(job)}: {machines} machines, but {stated} above")
                stated = machines
        return stated
