"""Finds a few constraints that cannot all hold, and puts them into words."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from bnb.problems.constraints import Constraints, Jobs

MOST_NAMED = 25  # constraints in a sentence
MOST_TESTS = 400  # enough to find that many, among thousands
MOST_UNDECIDED = 10  # tests, each of which has taken all of its budget


class Single(NamedTuple):
    """One constraint: a field's entry, and the place within that if it is a list."""

    field: str
    entry: int = 0
    place: int = 0


def find_conflict(
    constraints: Constraints, is_feasible: Callable[[Constraints], bool | None]
) -> list[Single]:
    """Drop constraints, ever fewer at a time, for as long as the rest still conflict.

    `is_feasible` returns None if it cannot tell. What is left conflicts however early this ends,
    and if it runs to the end, nothing in it can be spared.
    """
    kept, tests, undecided = list(_singles(constraints)), 0, 0
    size = len(kept)
    while size > 1:
        size = (size + 1) // 2
        for stop in range(len(kept), 0, -size):
            rest = kept[: max(stop - size, 0)] + kept[stop:]
            answer = is_feasible(only(constraints, rest)) if rest else True
            kept = rest if answer is False else kept
            tests, undecided = tests + 1, undecided + (answer is None)
            if tests == MOST_TESTS or undecided == MOST_UNDECIDED:
                return kept
    return kept


def only(constraints: Constraints, singles: list[Single]) -> Constraints:
    """A frozen job is freed with any that is before it, as its place would otherwise change."""
    kept, c = set(singles), constraints

    def has(field: str, entry: int = 0, place: int = 0) -> bool:
        return Single(field, entry, place) in kept

    def frozen(machine: int, jobs: Jobs) -> Jobs:
        return jobs[: next(place for place in count() if not has("frozen", machine, place))]

    return replace(
        constraints,
        deadline=c.deadline
        and tuple(t if has("deadline", j) else None for j, t in enumerate(c.deadline)),
        precedence=c.precedence
        and tuple(p for i, p in enumerate(c.precedence) if has("precedence", i)),
        frozen=c.frozen and tuple(frozen(m, jobs) for m, jobs in enumerate(c.frozen)),
        available=c.available and tuple(t * has("available", m) for m, t in enumerate(c.available)),
        eligible=c.eligible
        and tuple(e if has("eligible", j) else None for j, e in enumerate(c.eligible)),
        breaks=c.breaks
        and tuple(
            tuple(span for place, span in enumerate(spans) if has("breaks", m, place))
            for m, spans in enumerate(c.breaks)
        ),
        initial_setup=c.initial_setup if has("initial_setup") else None,
    )


def explain(constraints: Constraints, singles: list[Single], time: Callable[[int], str]) -> str:
    """`time` writes a time as the user knows it."""
    last_frozen = {single.entry: single for single in singles if single.field == "frozen"}
    named = [each for each in singles if each.field != "frozen" or each in last_frozen.values()]
    named.sort(key=lambda single: single.field != "deadline")
    clauses = [_in_words(constraints, single, time) for single in named[:MOST_NAMED]]
    if len(named) > MOST_NAMED:
        clauses.append(f"and {len(named) - MOST_NAMED:,} more")
    opening = "This cannot hold" if len(clauses) == 1 else "These cannot all hold"
    return f"{opening}: {'; '.join(clauses)}."


def _singles(constraints: Constraints) -> Iterator[Single]:
    """The last are dropped first. Late deadlines are, as an early overload has fewer jobs in it."""
    for machine, jobs in enumerate(constraints.frozen or ()):
        yield from (Single("frozen", machine, place) for place in range(len(jobs)))
    times = enumerate(constraints.deadline or ())
    dated = sorted((time, job) for job, time in times if time is not None)
    yield from (Single("deadline", job) for _, job in dated)
    yield from (Single("precedence", index) for index in range(len(constraints.precedence or ())))
    for job, machines in enumerate(constraints.eligible or ()):
        if machines is not None:
            yield Single("eligible", job)
    for machine, time in enumerate(constraints.available or ()):
        if time:
            yield Single("available", machine)
    for machine, spans in enumerate(constraints.breaks or ()):
        yield from (Single("breaks", machine, place) for place in range(len(spans)))
    if any(constraints.initial_setup or ()):
        yield Single("initial_setup")


def _in_words(constraints: Constraints, single: Single, time: Callable[[int], str]) -> str:
    field, entry, place = single
    value, job = getattr(constraints, field)[entry], constraints.job
    match field:
        case "deadline":
            return f"{job(entry)} ends by its deadline of {time(value)}"
        case "precedence":
            return f"{job(value[0])} precedes {job(value[1])}"
        case "frozen":
            jobs = list(map(job, value[: place + 1]))
            if len(jobs) > MOST_NAMED:
                jobs[MOST_NAMED - 2 : -1] = [f"{len(jobs) - MOST_NAMED + 1:,} more"]
            where = "the order" if constraints.in_series else f"machine {entry}"
            return f"{where} is frozen to begin with {', then '.join(jobs)}"
        case "eligible" if value:
            machines = " or ".join(map(str, sorted(set(value))))
            return f"{job(entry)} is eligible only for machine {machines}"
        case "eligible":
            return f"{job(entry)} is eligible for no machine"
        case "available":
            return f"machine {entry} is available from {time(value)}"
        case "breaks":
            return f"machine {entry} has a break from {' to '.join(map(time, value[place]))}"
    return "each machine's first job has its initial setup"
