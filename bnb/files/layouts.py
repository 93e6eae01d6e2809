"""The benchmark layouts, and how to tell them apart."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, dropwhile, islice

import numpy as np

from bnb.files import sections, tsplib
from bnb.files.grid import is_numbering
from bnb.files.lines import (
    Line,
    Lines,
    column_of,
    headers,
    lines_of,
    part,
    run_together,
    take_rows,
)
from bnb.files.numbers import Series, count, counts, is_number, plain_numbers, to_times
from bnb.files.request import Entry, Fields, Request
from bnb.problems.validation import InstanceError

MAX_PREAMBLE = 200  # lines
DATA_LABEL = re.compile(r"data\S*", re.IGNORECASE)
SIGNATURES = {  # lines that only one layout has
    "taillard": r"number of jobs, *number of machines",
    "tsplib": r"EDGE_WEIGHT_TYPE *:",
    "pcmax": r"p +p_cmax ",
    "sections": r"(SSD|Setup Times:|Process(ing)? Times?:?\s*\n[\d\s]+\n[a-z]{3}[a-z :]*)[ \t]*$",
}
ANSWERS = re.compile(r"^\s*(carl|schr)\w*:", re.I | re.M)  # of methods for heads and tails
WT_JOBS = range(10, 1001)
WT_HEAVIEST, WT_LONGEST = 10, 100


def by_signature(text: str) -> str | None:
    for layout, line in SIGNATURES.items():
        has_sections = layout == "sections" and re.match(r"\s*(\d[\d \t]*\n|Problem )", text)
        opening = text if has_sections else text[:1000] * (layout != "sections")
        if re.search(rf"^[ \t]*{line}", opening, re.I | re.M):
            return layout
    return None


def recognise(text: str, problem: str | None) -> list[str]:
    """The layouts that the first numbers fit. A fault further on is for the layout to report."""
    opening = [line.cells for line in islice(lines_of(text), MAX_PREAMBLE)]
    numbers = list(dropwhile(lambda cells: not all(map(is_number, cells)), opening))
    if not numbers:
        return []
    sizes, row, *_ = *numbers, []
    stages = {str(machine) for machine in range(len(row) // 2)}
    # Under a title, a column of numbers is more likely a table with an unknown heading.
    untitled, cells = len(numbers) == len(opening), text.split()
    has_three = sizes[1:] in ([], ["3"]) and len(row) == 3
    is_pcmax = len(sizes) == len(row) == 1 or sizes[1:2] == [str(len(cells) - 2)]
    fits = {
        "orlib": sizes[1:] == [str(len(stages))] and set(row[::2]) == stages,
        "rpq": has_three and problem in (None, "heads-tails"),
        "pwd": has_three and problem == "parallel-setups",
        "pcmax": untitled and is_pcmax and "," not in sizes[0] and problem in (None, "heads-tails"),
        "wt": len(sizes) >= WT_JOBS[0] and problem in (None, "parallel-setups") and _wt_jobs(cells),
    }
    if problem == "flowshop" and not fits["orlib"]:
        rows = [line.cells for line in _with_counts_joined(lines_of(text)) if not line.is_text]
        sizes, row, *_ = *rows, [], []
        shape = [str(len(rows) - 1), str(len(row))]
        fits["flowshop"] = len(row) > 1 and sizes in (shape, shape[:1])
        fits["taillard"] = len(row) > 1 and sizes == shape[::-1]
    return [layout for layout, fit in fits.items() if fit]


def doubts(text: str, layout: str, request: Request) -> list[str]:
    """Of a layout that was only recognised."""
    if layout == "rpq" and request.problem is None and not ANSWERS.search(text):
        return [
            "took the three columns for release, processing and delivery: give --format rpq to "
            "confirm, or --problem flowshop, or --format pwd for processing, weight and due"
        ]
    return ["took the three columns for processing, weight and due"] * (layout == "pwd")


def entries(text: str, layout: str, request: Request) -> list[Entry]:
    return list(LAYOUTS[layout](lines_of(text), request))


def _with_counts_joined(lines: Lines) -> Lines:
    """The numbers of jobs and of machines may have a line each."""
    first = list(islice(lines, 2))
    if [len(line.cells) for line in first if not line.is_text] == [1, 1]:
        first = [Line(first[0].number, first[0].cells + first[1].cells)]
    return chain(first, lines)


def _flowshop(stages: list[Series], request: Request, n_jobs: int | None = None) -> Fields:
    pair = request.machine_pair(len(stages), n_jobs)
    p1, p2 = to_times([stages[stage] for stage in pair], request.scale)
    return {"problem": "flowshop", "p1": p1, "p2": p2}


def _taillard(lines: Lines, request: Request) -> Iterator[Entry]:
    """`jobs machines seed upper lower`, then one row a machine."""
    lines = _with_counts_joined(lines)
    body = (line for line in lines if not line.cells[0].lower().startswith("processing"))
    for header in headers(body, (2, 3, 4, 5), "the numbers of jobs and of machines"):
        rows = take_rows(body, header, header.read_count(1, low=1), header.read_count(0, low=1))
        yield partial(_flowshop, [Series(row.cells, row.place) for row in rows], request)


def _orlib(lines: Lines, request: Request) -> Iterator[Entry]:
    """`jobs machines`, then one row a job, of pairs `machine time`."""
    for header in headers(lines, (2,), "the numbers of jobs and of machines"):
        machines = header.read_count(1, low=1)
        rows = take_rows(lines, header, header.read_count(0, low=1), 2 * machines)
        for row in rows:
            for machine, cell in enumerate(row.cells[::2]):
                if cell != str(machine) and row.read_count(2 * machine) != machine:
                    raise InstanceError(
                        f"{row.place(2 * machine)}: expected machine {machine}, not {cell}: "
                        "in a flowshop, every job visits the machines in order"
                    )
        stages = [column_of(rows, 2 * machine + 1) for machine in range(machines)]
        yield partial(_flowshop, stages, request)


def _jobs_as_rows(lines: Lines, request: Request) -> Iterator[Entry]:
    """`jobs machines` or `jobs`, then one row a job, which may begin with its number."""
    lines = _with_counts_joined(lines)
    for header in headers(lines, (1, 2), "the numbers of jobs and of machines"):
        first = list(islice(lines, 1))
        width = (
            header.read_count(1, low=1) if header.cells[1:] or not first else len(first[0].cells)
        )
        rows = take_rows(chain(first, lines), header, header.read_count(0, low=1), width)
        stages = [column_of(rows, column) for column in range(width)]
        if (
            min(width, len(rows)) > 2
            and not header.cells[1:]
            and is_numbering(list(stages[0].cells))
        ):
            del stages[0]
        yield partial(_flowshop, stages, request, len(rows))


def _three_columns(
    make: Callable[[int, list[Series], Request], Fields], lines: Lines, request: Request
) -> Iterator[Entry]:
    """`jobs`, or `jobs 3` where 3 counts the columns, then a row for each job."""

    def fields(header: Line, rows: list[Line]) -> Fields:
        one_machine = header.cells[1:] in ([], ["3"])
        machines = request.machine_count(1 if one_machine else None)
        return make(machines, [column_of(rows, column) for column in range(3)], request)

    body = _without_answers(lines)
    for header in headers(body, (1, 2), "the number of jobs"):
        yield partial(fields, header, take_rows(body, header, header.read_count(0, low=1), 3))


def _rpq(machines: int, columns: list[Series], request: Request) -> Fields:
    return _heads_tails(machines, *to_times(columns, request.scale))


def _pwd(machines: int, columns: list[Series], request: Request) -> Fields:
    lengths, due = to_times(columns[::2], request.scale)
    times = {"release": [0] * len(due), "processing": lengths, "due": due}
    return {
        "problem": "parallel-setups",
        "machines": machines,
        "weight": counts(columns[1]),
        **times,
    }


def _wt(lines: Lines, request: Request) -> Iterator[Entry]:
    """For each instance: all lengths, all weights and all due dates, with no count."""
    series = run_together(list(lines))
    size = len(series.cells)
    if size % 3:
        raise InstanceError(f"there are {size} numbers, and not three for each job")
    n_jobs = _wt_jobs(series.cells) or size // 3
    for start in range(0, size, 3 * n_jobs):
        columns = [part(series, start + index * n_jobs, n_jobs) for index in range(3)]
        yield partial(_pwd, request.machine_count(1), columns, request)


def _wt_jobs(cells: Sequence[str]) -> int:
    """The one size at which the lengths and weights are in OR-Library's ranges, or else 0."""
    numbers = np.array(plain_numbers(cells) or [])
    sizes = (size for size in WT_JOBS if len(numbers) and len(numbers) % (3 * size) == 0)
    tops = {size: numbers.reshape(-1, 3, size).max(axis=2).T for size in sizes}
    fitting = [
        size
        for size, (lengths, weights, _) in tops.items()
        if weights.max() <= WT_HEAVIEST < lengths.min() <= lengths.max() <= WT_LONGEST
    ]
    return fitting[0] if len(fitting) == 1 else 0


def _without_answers(lines: Lines) -> Lines:
    """Where instances are labelled `data.000:`, any other label opens an answer."""
    labelled = answer = False
    for line in lines:
        if line.is_text and DATA_LABEL.fullmatch(line.cells[0]):
            labelled, answer = True, False
        elif labelled and line.is_text and line.cells[-1].endswith(":"):
            answer = True
        if not answer:
            yield line


def _pcmax(lines: Lines, request: Request) -> Iterator[Entry]:
    """`machines jobs`, then the times. Or `p p_cmax jobs machines`, the times, 0 and an answer."""
    rows = list(lines)
    labelled = [row for row in rows if [cell.lower() for cell in row.cells[:2]] == ["p", "p_cmax"]]
    series = run_together(
        [row for row in rows if row in labelled or not row.is_text] if labelled else rows
    )
    first, cells = 2 * len(labelled), series.cells

    def fields() -> Fields:
        if len(cells) < first + 2:
            raise InstanceError("expected the numbers of machines and of jobs")
        places = (first + 1, first) if labelled else (0, 1)
        machines, n_jobs = (count(cells[at], series.place(at), low=1) for at in places)
        rest = len(cells) - first - 2 - bool(labelled and cells[-1] == "0")
        if rest != n_jobs:
            raise InstanceError(
                f"{series.place(places[1])} announces {n_jobs} times, but {rest} follow"
            )
        [times] = to_times([part(series, first + 2, n_jobs)], request.scale)
        return _heads_tails(request.machine_count(machines), [0] * n_jobs, times, [0] * n_jobs)

    yield fields


def _heads_tails(machines: int, heads: list[int], lengths: list[int], tails: list[int]) -> Fields:
    times = {"release": heads, "processing": lengths, "delivery": tails}
    return {"problem": "heads-tails", "machines": machines, **times}


LAYOUTS: dict[str, Callable[[Lines, Request], Iterator[Entry]]] = {
    "taillard": _taillard,
    "orlib": _orlib,
    "vrf": _orlib,
    "flowshop": _jobs_as_rows,
    "rpq": partial(_three_columns, _rpq),
    "pwd": partial(_three_columns, _pwd),
    "pcmax": _pcmax,
    "wt": _wt,
    "sections": sections.entries,
    "tsplib": tsplib.entries,
}
