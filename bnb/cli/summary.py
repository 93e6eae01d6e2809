"""Results for people to read."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

from bnb.cli.console import percent, plural, print_table, show
from bnb.engine.result import relative_gap
from bnb.files.results import Solved
from bnb.files.text import printable
from bnb.problems.instance import Instance
from bnb.problems.schedule import Operation

MAX_JOBS, MAX_MACHINES = 100, 25  # shown of a machine, and of a schedule
LABEL_WIDTH, WIDTH = 13, 100
GLUE = "\0"  # stands for a name's spaces while lines are wrapped


def describe(file: str, instance: Instance) -> str:
    size = f"{plural(instance.n_jobs, 'job')} on {plural(instance.machines, 'machine')}"
    return f"{printable(file)}: {instance.problem}, {size}"


def print_result(solved: Solved) -> None:
    result, instance = solved.result, solved.instance
    reason = "" if result.stop_reason == "finished" else f" ({result.stop_reason})"
    print(describe(solved.file, instance))
    _print_field("status", f"{result.status}{reason}")
    objective, bound = (show(solved.in_units(t)) for t in (result.objective, result.lower_bound))
    if solved.explanation:
        _print_field("because", show(solved.explanation))
    else:
        _print_field("objective", f"{objective} ({instance._objective})")
        _print_field("lower bound", f"{bound} (gap {percent(result.gap)})")
    if net := _net_of_releases(solved):
        name, value, gap = net
        _print_field("net", f"{show(value)} ({name}, gap {gap})")
    if (due := instance._due_dates()) is not None and result.schedule is not None:
        _print_field("late", _late_jobs(solved, due.tolist()))
    _print_field("search", f"{plural(result.stats.nodes, 'node')} in {result.stats.seconds:.3f} s")

    if instance._dates is not None and result.schedule:
        times = min(row.start for row in result.schedule), max(row.end for row in result.schedule)
        _print_field("dates", " to ".join(map(instance._dates.text, times)))

    sequences: dict[str, list[Operation]] = defaultdict(list)
    for operation in result.schedule or ():
        sequences[f"machine {operation.machine}"].append(operation)
    orders = [[row.job for row in rows] for rows in islice(sequences.values(), 3)]
    if len(orders) == 2 and orders[0] == orders[1]:
        sequences = {"order": sequences["machine 0"]}
    for machine, rows in list(sequences.items())[:MAX_MACHINES]:
        _print_field(machine, _listed((_with_start(instance, row) for row in rows), len(rows)))
    if len(sequences) > MAX_MACHINES or any(len(jobs) > MAX_JOBS for jobs in sequences.values()):
        print("For the whole schedule, use --output or --json.")


def print_results(batch: Sequence[Solved]) -> None:
    rows: list[Sequence[object]] = [
        ("file", "problem", "jobs", "status", "objective", "bound", "gap", "nodes", "seconds")
    ]
    for solved in batch:
        result = solved.result
        reason = "" if result.stop_reason == "finished" else f" ({result.stop_reason})"
        rows.append(
            (
                solved.file,
                solved.instance.problem,
                solved.instance.n_jobs,
                f"{result.status}{reason}",
                solved.in_units(result.objective),
                solved.in_units(result.lower_bound),
                percent(result.gap),
                f"{result.stats.nodes:,}",
                f"{result.stats.seconds:.3f}",
            )
        )
    nets = list(map(_net_of_releases, batch))
    if any(nets):
        cells = [("net", "net gap"), *(net[1:] if net else (None, None) for net in nets)]
        rows = [(*row, *more) for row, more in zip(rows, cells, strict=True)]
    print_table(rows, "<<><".ljust(len(rows[0]), ">"))


def _late_jobs(solved: Solved, due: list[int]) -> str:
    """The latest first."""
    rows = solved.result.schedule or ()
    late = sorted((due[row.job] - row.end, row.job) for row in rows if row.end > due[row.job])
    each = (
        f"{_name(solved.instance, job)} by {show(solved.in_units(-slack))}" for slack, job in late
    )
    return f"{plural(len(late), 'job')}: {_listed(each, len(late))}" if late else "no job"


def _name(instance: Instance, job: int) -> str:
    return show(instance.names[job] if instance.names else job)


def _with_start(instance: Instance, row: Operation) -> str:
    name, dates = _name(instance, row.job), instance._dates
    return name if dates is None else f"{name} at {dates.text(row.start)}"


def _listed(items: Iterable[str], count: int) -> str:
    more = [f"and {count - MAX_JOBS:,} more"] if count > MAX_JOBS else []
    return ", ".join(item.replace(" ", GLUE) for item in [*islice(items, MAX_JOBS), *more])


def _net_of_releases(solved: Solved) -> tuple[str, object, str] | None:
    """If releases are most of the objective, and so hide its gap: the rest's name, value, gap."""
    name, baseline = solved.instance._baseline()
    objective, bound = solved.result.objective, solved.result.lower_bound
    if objective is None or 2 * baseline <= objective:
        return None
    gap = relative_gap(objective - baseline, max(bound - baseline, 0))
    return name, solved.in_units(objective - baseline), percent(gap)


def _print_field(label: str, text: str) -> None:
    lines = textwrap.fill(
        text,
        WIDTH,
        initial_indent=f"{label} ".ljust(LABEL_WIDTH),
        subsequent_indent=" " * LABEL_WIDTH,
        break_long_words=False,
        break_on_hyphens=False,
    )
    print(lines.replace(GLUE, " "))
