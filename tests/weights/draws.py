"""Small instances with weights and due dates, rich in ties and zeros, and their optima."""

import math
from collections import defaultdict
from functools import cache
from itertools import product
from random import Random

from tests.constraints import reference

SHAPES = ("setups", "families", "initial setups", "no setups", "one machine", "constraints")


def draw(shape, seed, n_jobs=None):
    """ "One machine" has no releases either."""
    machines = 1 if shape == "one machine" else 2 if n_jobs else None
    data = reference.draw("parallel-setups", seed, n_jobs, machines, 0.5 * (shape == "constraints"))
    random, jobs = Random(seed + 1), range(len(data["release"]))
    top = max(data["processing"])
    if shape == "families":
        family = [random.randrange(2) for _ in jobs]
        between = [[random.randint(0, top) for _ in range(2)] for _ in range(2)]
        data["setup"] = [[between[one][other] for other in family] for one in family]
    if shape == "initial setups":
        data["initial_setup"] = [random.randint(0, 2 * top) for _ in jobs]
    if shape in ("no setups", "one machine") or (shape != "setups" and random.random() < 0.3):
        del data["setup"]
    if shape == "one machine":
        data["release"] = [random.choice([0, 5])] * len(jobs)

    weights = random.choice([[1], [4], [1, 2], [0, 1], [0, 2, 4, 6], range(11), [1, 1000]])
    if (fields := random.choice(["weight", "due", "weight due", "weight due"])) != "due":
        data["weight"] = random.choices(weights, k=len(jobs))
    if fields != "weight":
        span = max(data["release"]) + sum(data["processing"]) // data["machines"]
        dates = [random.randint(0, span) for _ in range(random.choice([1, 3, 20]))]
        data["due"] = random.choices(dates + [10**9] * (random.random() < 0.2), k=len(jobs))
    return data


@cache
def solved(shape, seed, n_jobs=None):
    data = draw(shape, seed, n_jobs)
    return data, optimum(data)


def optimum(data):
    """As reference.optimum. Without constraints, a far quicker one takes one machine at a time."""
    if data.keys() & {"deadline", "precedence", "frozen", "available", "eligible", "breaks"}:
        return reference.optimum(data)
    n_jobs = len(data["release"])
    fronts, alone = defaultdict(list, {(0, None): [(0, 0, ())]}), {}
    for placed, last in product(range(2**n_jobs), [None, *range(n_jobs)]):
        least = math.inf
        for free, cost, rows in sorted(fronts.pop((placed, last), ())):
            if cost >= least:
                continue
            least, alone[placed] = cost, min(alone.get(placed, (cost, rows)), (cost, rows))
            for job in (job for job in range(n_jobs) if not placed >> job & 1):
                end = reference.end_of(data, job, 0, last, free, 0)
                state = end, cost + reference.cost_of(data, job, end), (*rows, (job, end))
                fronts[placed | 1 << job, job if "setup" in data else 0].append(state)

    @cache
    def split(jobs, machine):
        """The best for a set of jobs on the machines from this one down."""
        parts = [part for part in alone if part & jobs == part] if machine else [jobs]
        part = min(parts, key=lambda part: alone[part][0] + rest(jobs ^ part, machine)[0])
        (cost, rows), (more, others) = alone[part], rest(jobs ^ part, machine)
        own = [(job, machine, end - data["processing"][job], end) for job, end in rows]
        return cost + more, own + others

    def rest(jobs, machine):
        return split(jobs, machine - 1) if machine else (0, [])

    return split(2**n_jobs - 1, data["machines"] - 1)
