"""Small constrained instances as plain data, and exact methods that share no code with bnb."""

from collections import defaultdict
from functools import cache
from itertools import permutations, product
from operator import le
from random import Random

import pytest
from hypothesis import strategies as st

PROBLEMS = ("flowshop", "heads-tails", "parallel-setups")
every_problem = pytest.mark.parametrize("problem", PROBLEMS)
seeds = st.integers(0, 2**32)


def draw(problem, seed, n_jobs=None, machines=None, odds=0.5):
    """Rich in ties and zeros. Each kind of constraint is there by the odds."""
    random = Random(seed)
    n_jobs = n_jobs or random.randint(1, 7)
    top, unit = random.choice([2, 4, 9, 30]), random.choice([1, 1, 1, 1, 3])
    low = random.choice([0, 1, 1])

    def times(count=n_jobs, top=top, low=0):
        return [unit * random.randint(low, top) for _ in range(count)]

    def has():
        return random.random() < odds

    if problem == "flowshop":
        data, machines = {"p1": times(low=low), "p2": times(low=low)}, 2
        data |= {"s1": times(), "s2": times()} if has() else {}
        span = 2 * n_jobs * top * unit // 3
    else:
        machines = machines or random.randint(1, 3)
        span = n_jobs * top * unit // machines
        data = {"machines": machines, "processing": times(low=low)}
        data["release"] = times(top=random.choice([0, top, span // unit]))
        if problem == "heads-tails":
            data["delivery"] = times(top=random.choice([0, top, span // unit]))
        else:
            count = random.choice([3, n_jobs]) if n_jobs < 8 else 3  # families keep the states few
            family = [random.randrange(count) for _ in range(n_jobs)]
            rows = [times(top=random.choice([0, 1, top])) for _ in range(count)]
            data["setup"] = [rows[each] for each in family]
            data |= {"initial_setup": times()} if has() else {}
    order = random.sample(range(n_jobs), n_jobs)
    if has():
        data["available"] = times(machines, random.choice([top, 4 * top]))
    if has() and n_jobs > 1:
        pairs = [sorted(random.sample(range(n_jobs), 2)) for _ in range(random.randint(1, n_jobs))]
        data["precedence"] = [[order[one], order[other]] for one, other in pairs]
    if has():
        share, first = random.choice([0.2, 0.6]), max(data.get("available", [0])) + 2 * top * unit
        latest = [
            first + max(data.get("release", [0])) // 2 + span * k // n_jobs for k in range(n_jobs)
        ]
        data["deadline"] = [
            latest[order.index(job)] + random.randint(0, top) if random.random() < share else None
            for job in range(n_jobs)
        ]
    jobs = (order if random.random() < 0.7 else random.sample(order, n_jobs))[
        : random.randint(0, 3)
    ]
    homes = [random.randrange(machines) for _ in range(n_jobs)]
    if has():
        rows = [[job for job in jobs if homes[job] == each] for each in range(machines)]
        data["frozen"] = jobs if problem == "flowshop" else rows
    if has() and problem != "flowshop":
        data["eligible"] = [
            sorted({home, random.randrange(machines)}) if has() else None for home in homes
        ]
    if has() and problem != "flowshop":
        starts = [
            [random.randint(0, span) for _ in range(random.randint(0, 3))] for _ in range(machines)
        ]
        rows = [[[time, time + random.randint(0, top)] for time in own] for own in starts]
        data["breaks"] = rows if random.random() < 0.7 else [rows[0]] * machines
    return {"problem": problem, **data}


def entry(data, field, index, default):
    value = data[field][index] if field in data else None
    return default if value is None else value


def size(data):
    return len(data["p1" if "p1" in data else "release"])


def end_of(data, job, machine, last, free, released):
    """Of a job on a parallel machine, or None if it may not run there."""
    if last is None:
        free += entry(data, "initial_setup", job, 0)
    elif "setup" in data:
        free += data["setup"][last][job]
    start, length = max(free, released, data["release"][job]), data["processing"][job]
    for begin, end in sorted(entry(data, "breaks", machine, [])):
        if start < end and start + length > begin:
            start = end
    allowed = machine in entry(data, "eligible", job, [machine])
    on_time = start + length <= entry(data, "deadline", job, start + length)
    return start + length if allowed and on_time else None


def cost_of(data, job, end):
    return entry(data, "weight", job, 1) * max(end - entry(data, "due", job, 0), 0)


def cost(data, schedule):
    if "delivery" in data:
        return max(end + data["delivery"][job] for job, _, _, end in schedule)
    last = [row for row in schedule if row[1] == 1 or data["problem"] != "flowshop"]
    return sum(cost_of(data, job, end) for job, _, _, end in last)


def ends_of(data, job, first, second):
    """Of a job on the two machines of a flowshop."""
    first += entry(data, "s1", job, 0) + data["p1"][job]
    return first, max(first, second + entry(data, "s2", job, 0)) + data["p2"][job]


def optimum(data):
    """(cost, operations), or None. A dynamic program over subsets, with plain dominance.

    A state's values are its cost, when each machine is free, and when precedences release each job.
    """
    n_jobs, pairs = size(data), data.get("precedence", [])
    in_series = data["problem"] == "flowshop"
    machines = 2 if in_series else data["machines"]
    frozen = [data.get("frozen", [])] if in_series else data.get("frozen", [[]] * machines)
    rows = data.get("setup", [[]] * n_jobs)
    sibling = [rows.index(row) for row in rows]
    slot = {job: place for place, job in enumerate({b for _, b in pairs}, 1 + machines)}
    followers = [[slot[b] for a, b in pairs if a == job] for job in range(n_jobs)]
    tails = data.get("delivery")

    def may_follow(placed, job, machine):
        due = [each for each in frozen[machine] if each not in placed]
        is_frozen = any(job in row for row in frozen)
        return due[:1] == [job] * is_frozen and all(a in placed for a, b in pairs if b == job)

    def in_flowshop(values, job, _machine, _last):
        ends = ends_of(data, job, *values[1:3])
        if ends[1] > entry(data, "deadline", job, ends[1]):
            return None
        done = tuple((job, m, ends[m] - data[f"p{m + 1}"][job], ends[m]) for m in (0, 1))
        return (values[0] + ends[1], *ends), done

    @cache
    def timed(job, machine, *before):
        if (end := end_of(data, job, machine, *before)) is None:
            return None
        charge = end + tails[job] if tails else cost_of(data, job, end)
        return end, charge, ((job, machine, end - data["processing"][job], end),)

    def in_parallel(values, job, machine, last):
        released = values[slot[job]] if job in slot else 0
        if (timing := timed(job, machine, last, values[1 + machine], released)) is None:
            return None
        (end, charge, done), after = timing, list(values)
        after[0], after[1 + machine] = max(after[0], charge) if tails else after[0] + charge, end
        for place in followers[job]:
            after[place] = max(after[place], end)
        if job in slot:
            after[slot[job]] = 0
        return tuple(after), done

    move = in_flowshop if in_series else in_parallel
    start = (0, *data.get("available", [0] * machines), *[0] * len(slot))
    level = {(frozenset(), (None,) * machines): [(start, ())]}
    moves = cache(
        lambda placed: [
            (job, machine)
            for job, machine in product(set(range(n_jobs)) - placed, range(len(frozen)))
            if may_follow(placed, job, machine)
        ]
    )
    for _ in range(n_jobs):
        following = defaultdict(dict)
        for (placed, lasts), states in level.items():
            for job, machine in moves(placed):
                key = placed | {job}, (*lasts[:machine], sibling[job], *lasts[machine + 1 :])
                children, last = following[key], lasts[machine]
                for values, operations in states:
                    if child := move(values, job, machine, last):
                        children[child[0]] = operations + child[1]
        level = {key: _undominated(states) for key, states in following.items() if states}
    return min(
        ((v[0], list(done)) for states in level.values() for v, done in states), default=None
    )


def _undominated(states):
    kept = []
    for values in sorted(states):
        for other, _ in reversed(kept):
            if all(map(le, other, values)):
                break
        else:
            kept.append((values, states[values]))
    return kept


@cache
def solved(problem, seed, *arguments):
    data = draw(problem, seed, *arguments)
    return data, optimum(data)


def schedules(data):
    """Every left-shifted schedule that obeys the constraints, each as operations by machine."""
    n_jobs, found = size(data), set()
    in_series = data["problem"] == "flowshop"
    machines = 1 if in_series else data["machines"]
    frozen = [data.get("frozen", [])] if in_series else data.get("frozen", [[]] * machines)
    orders = {
        order
        for order in permutations(range(n_jobs))
        if all(order.index(a) < order.index(b) for a, b in data.get("precedence", []))
    }
    for (lanes, homes), merges in _sequences(n_jobs, machines).items():
        is_kept = all(
            list(own[: len(jobs)]) == jobs for own, jobs in zip(lanes, frozen, strict=True)
        )
        if is_kept and (allowed := merges & orders):
            found.add(_timed(data, min(allowed), homes))
    return found - {None}


@cache
def _sequences(n_jobs, machines):
    """Each way to share and order the jobs, with the orders of all jobs that agree with it."""
    merges = defaultdict(set)
    for order, homes in product(
        permutations(range(n_jobs)), product(range(machines), repeat=n_jobs)
    ):
        lanes = tuple(tuple(job for job in order if homes[job] == each) for each in range(machines))
        merges[lanes, homes].add(order)
    return merges


def _timed(data, order, homes):
    free, last = list(data.get("available", [0] * data.get("machines", 2))), {}
    ends, operations = {}, []
    for job in order:
        if data["problem"] == "flowshop":
            free = ends_of(data, job, *free)
            if free[1] > entry(data, "deadline", job, free[1]):
                return None
            operations += [(job, m, free[m] - data[f"p{m + 1}"][job], free[m]) for m in (0, 1)]
            continue
        machine = homes[job]
        released = max((ends[a] for a, b in data.get("precedence", []) if b == job), default=0)
        end = end_of(data, job, machine, last.get(machine), free[machine], released)
        if end is None:
            return None
        ends[job], free[machine], last[machine] = end, end, job
        operations.append((job, machine, end - data["processing"][job], end))
    return tuple(sorted(operations, key=lambda row: row[1]))


def stretched(data):
    """The instance in far finer units, from a timestamp on, with its optimum."""
    random, origin = Random(str(data)), 1_700_000_000

    def stretch(value, shift):
        if isinstance(value, list):
            return [stretch(each, shift) for each in value]
        return None if value is None else shift + value * 10_007 + (value and random.randrange(999))

    data = {"available": [0] * data.get("machines", 2)} | data
    instants = {"release", "available", "deadline", "breaks", "due"}
    lengths = {"p1", "p2", "s1", "s2", "processing", "delivery", "setup", "initial_setup"}
    for field in sorted(data.keys() & (instants | lengths)):
        data[field] = stretch(data[field], origin * (field in instants))
    if "breaks" in data:
        data["breaks"] = [list(map(sorted, own)) for own in data["breaks"]]
    return data, optimum(data)
