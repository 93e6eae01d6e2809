"""An instance from a table with one row a job."""

from collections.abc import Callable

from bnb.files import headings, pitfalls, setup_columns
from bnb.files.columns import BY_MACHINE, COSTS, Columns
from bnb.files.grid import Grid
from bnb.files.keywords import Keywords
from bnb.files.numbers import count
from bnb.files.request import Fields, Request
from bnb.files.setup_table import SetupTable
from bnb.files.text import quoted
from bnb.files.units import Timed, read_times
from bnb.problems import PROBLEMS
from bnb.problems.validation import MAX_JOBS, InstanceError


def _kind(field: str) -> str:
    """p1 and s1 stand for any machine's."""
    return f"{field[0]}1" if BY_MACHINE.fullmatch(field) else field


def _kinds(problem: str, required: bool | None = None) -> set[str]:
    columns = (each for each in PROBLEMS[problem]._columns if required in (None, each.required))
    return {"matrix" if column.is_matrix else _kind(column.field) for column in columns}


class Table:
    """`setups` reads those that stand elsewhere, if there are any."""

    def __init__(
        self, grid: Grid, request: Request, setups: Callable[[], SetupTable] | None
    ) -> None:
        if not grid.rows:
            raise InstanceError("the table has a header but no jobs")
        if len(grid.rows) > MAX_JOBS:
            raise InstanceError(f"the table has {len(grid.rows):,} jobs: the limit is {MAX_JOBS:,}")
        takes_matrix = request.problem is None or "matrix" in _kinds(request.problem)
        self.columns = Columns(grid, request, takes_matrix and not request.names_setups)
        self.grid, self.request = grid, request
        self.setups = None if self.columns.matrix else setups

    def fields(self) -> Fields:
        grid, request, columns = self.grid, self.request, self.columns
        problem = request.problem or self._problem()
        used, absent = self._flowshop() if "p1" in _kinds(problem) else self._plain(problem)
        keywords, setups = Keywords(columns, problem), self._setup_table(problem)
        taken = {*used.values(), *keywords.used.values()}
        if setups is not None:
            labels, labelling = self._labels(setups)
            taken |= labelling
        unknown = [column for column in columns.unknown() if column not in taken]
        pitfalls.refuse_slips(grid, unknown, absent)

        timed = [Timed(field, grid.headings[at], grid.series(at)) for field, at in used.items()]
        timed += keywords.timed()
        between = self._matrix() if setups is None else [setups.times]
        if setups is not None and request.unit is None:
            request.notes += pitfalls.borrowed_unit(setups.times.heading, timed)
        times = read_times(timed + between, request, request.scale_for(problem), grid.usual_mark)
        names = columns.keys[0] if columns.keys else None
        request.notes += pitfalls.doubts(grid, unknown, absent, times[: len(used)])
        request.notes += pitfalls.repeated(names) + columns.notes(taken)

        fields: Fields = {"problem": problem, "names": names}
        if "p1" not in used:
            fields |= dict.fromkeys(absent, [0] * len(grid.rows))
            if PROBLEMS[problem]._in_series:
                request.machine_pair(2)
        if setups is not None:
            fields |= setups.expand(labels, times[-1], request.notes)
        elif between:
            fields["setup"] = list(zip(*times[len(timed) :], strict=True))
        fields |= zip((column.field for column in timed), times, strict=False)
        if "machines" in PROBLEMS[problem]._fields:
            fields["machines"] = request.machine_count(self._machines())
        keywords.complete(fields)
        return fields

    def _problem(self) -> str:
        """The one problem that has a use for every column of times."""
        columns = self.columns.by_field
        times = [field for field in columns if headings.holds_times(field)]
        # "Delivery" may well head a column of addresses.
        filled = [field for field in times if self.grid.has_values(columns[field])] or times
        filled += ["matrix"] * bool(self.columns.matrix or self.request.names_setups)
        kinds = set(map(_kind, filled))
        possible = [problem for problem in PROBLEMS if _kinds(problem, True) <= kinds]
        fitting = [problem for problem in possible if kinds <= _kinds(problem)]
        if len(fitting) > 1:
            if self.setups or columns.keys() & set(COSTS):
                return "parallel-setups"
            pitfalls.refuse_slips(self.grid, self.columns.unknown(), ["delivery", "setup"])
            raise InstanceError(
                "say what to aim for: --problem heads-tails to finish the last job soonest, "
                "or --problem parallel-setups to finish the jobs soonest on average"
            )
        if fitting:
            return fitting[0]
        if "setup" in kinds:
            raise self._lone_setups()
        if not possible:
            return "flowshop" if "s1" in kinds else "heads-tails"  # to name the missing column
        raise InstanceError(
            f"no problem has all of {', '.join(filled).replace('matrix', 'setups')}: "
            f"to ignore some, give --problem {' or '.join(possible)}"
        )

    def _lone_setups(self) -> InstanceError:
        fault = (
            "is not enough: setups are s1 and s2, one column for each following job, or a table "
            "given by --setups. To leave this column out, add --column setup="
        )
        return self.grid.heading_error(self.columns.by_field["setup"], fault)

    def _plain(self, problem: str) -> tuple[dict[str, int], list[str]]:
        """The columns to read, and the fields that are taken as zero."""
        columns, has_setups = self.columns.by_field, self.columns.matrix or self.setups
        used = {field: self.columns.require(field) for field in sorted(_kinds(problem, True))}
        if "matrix" in _kinds(problem) and "setup" in columns and not has_setups:
            raise self._lone_setups()
        optional = sorted(_kinds(problem, False) - {"matrix"})
        used |= {field: columns[field] for field in optional if field in columns}
        return used, [field for field in optional if field not in used]

    def _flowshop(self) -> tuple[dict[str, int], list[str]]:
        columns = self.columns.by_field
        machines = {int(field[1:]) for field in columns if BY_MACHINE.fullmatch(field)}
        first = 0 if 0 in machines else 1
        numbers = range(first, max(first + 1, *machines, 0) + 1)
        for number in numbers:
            self.columns.require(f"p{number}")
        used = {}
        for position, machine in enumerate(
            self.request.machine_pair(len(numbers), len(self.grid.rows)), 1
        ):
            for letter in "ps":
                if (field := f"{letter}{numbers[machine]}") in columns:
                    used[f"{letter}{position}"] = columns[field]
        return used, [] if len(used) == 4 else ["setup"]

    def _setup_table(self, problem: str) -> SetupTable | None:
        if self.setups is None:
            return None
        if "matrix" in _kinds(problem):
            return self.setups()
        if self.request.names_setups:
            raise InstanceError(f"--setups has no place in {problem}")
        self.request.notes.append(f"ignored the sheet of setups, which has no place in {problem}")
        return None

    def _labels(self, setups: SetupTable) -> tuple[list[str], set[int]]:
        """The jobs' labels in the table of setups, and any column of families that holds them."""
        grid, families, names = self.grid, self.columns.families(), self.columns.keys
        fitting = [column for column in families if setups.has_all(grid.cells(column))]
        if "family" in self.columns.by_field:
            names = []
        elif fitting and any(map(setups.has_all, names)):
            heading = quoted(grid.headings[fitting[0]])
            self.request.notes.append(f"took the setups by job, and not by {heading}: see --column")
            fitting = []
        keys = [*names, *map(grid.cells, families)]
        return setups.labels_of(keys, len(grid.rows)), set(fitting[:1])

    def _matrix(self) -> list[Timed]:
        columns = []
        self.request.notes += pitfalls.unsorted_zeros(self.grid, self.columns.matrix)
        for job, column in enumerate(self.columns.matrix):
            cells = self.grid.cells(column)
            if cells[job] in setup_columns.NO_SETUP:
                cells[job] = "0"
            columns.append(Timed("setup", "", self.grid.series(column)._replace(cells=cells)))
        return columns

    def _machines(self) -> int | None:
        if "machines" not in self.columns.by_field or self.request.machines is not None:
            return None
        cells, place, _ = self.grid.series(self.columns.by_field["machines"])
        stated = None
        for job, cell in enumerate(cells):
            if cell:
                machines = count(cell, place(job), low=1)
                if stated not in (None, machines):
                    raise InstanceError(f"{place(job)}: {machines} machines, but {stated} above")
                stated = machines
        return stated
