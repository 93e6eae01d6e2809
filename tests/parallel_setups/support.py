"""Small instances, and their values by enumeration."""

import json
from functools import cache
from itertools import combinations, pairwise, permutations
from pathlib import Path
from random import Random

import numpy as np
from hypothesis import strategies as st

import bnb

TOPS = (0, 1, 2, 3, 5, 9, 30, 30)
BARE = {"heuristic", "root bound", "shortcut", "smoothing"}
SEARCH_ONLY = BARE | {"places", "ng paths", "presolve"}  # on the grid's own networks
REFERENCE = {
    row["name"]: (bnb.from_dict(row["instance"]), row["upper"])
    for row in map(json.loads, Path(__file__).with_name("reference.jsonl").read_text().splitlines())
}


@st.composite
def instances(draw, max_jobs=6, tops=TOPS, triangle=False):
    """Rich in ties and zeros, with setups that are arbitrary, by family, or metric."""
    random = Random(draw(st.integers(0, 2**32)))
    n_jobs = max(random.randint(1, max_jobs), random.randint(1, max_jobs))
    release, processing = (
        [random.randint(0, top) for _ in range(n_jobs)] for top in random.choices(tops, k=2)
    )
    top = random.choice(tops)
    setup = np.array([[random.randint(0, top) for _ in release] for _ in release])
    if random.random() < 0.2:
        family = [random.randrange(n_jobs) % 3 for _ in release]
        setup = setup[np.ix_(family, family)]
    if triangle or random.random() < 0.2:
        for middle in range(n_jobs):
            setup = np.minimum(setup, setup[:, [middle]] + setup[middle])
    return bnb.ParallelSetups(random.choice([1, 2, 2, 2, 3, 3, 8]), release, processing, setup)


def operations(instance, jobs, machine=0):
    """One machine's jobs, left-shifted."""
    rows = []
    for job in jobs:
        ready = rows[-1].end + instance.setup.item(rows[-1].job, job) if rows else 0
        start = max(ready, instance.release.item(job))
        rows.append(bnb.Operation(job, machine, start, start + instance.processing.item(job)))
    return rows


@cache
def optimum(instance):
    """The best order of every set of jobs on one machine, then the best split into machines."""
    release, length = instance.release.tolist(), instance.processing.tolist()
    setup, jobs = instance.setup.tolist(), range(instance.n_jobs)
    alone = {}

    def extend(placed, last, free, cost):
        alone[placed] = min(cost, alone.get(placed, cost))
        for job in jobs:
            if not placed >> job & 1:
                end = max(free + setup[last][job] if placed else 0, release[job]) + length[job]
                extend(placed | 1 << job, job, end, cost + end)

    extend(0, None, 0, 0)
    best = alone
    for _ in range(min(instance.machines, instance.n_jobs) - 1):
        best = {
            whole: min(alone[part] + best[whole ^ part] for part in alone if part & whole == part)
            for whole in alone
        }
    return best[2**instance.n_jobs - 1]


def every_schedule(instance):
    """Each left-shifted schedule once, as its machines' sequences in order of their first jobs."""
    n_jobs = instance.n_jobs
    for order in permutations(range(n_jobs)):
        for n_cuts in range(min(instance.machines, n_jobs)):
            for cuts in combinations(range(1, n_jobs), n_cuts):
                sequences = tuple(order[start:stop] for start, stop in pairwise((0, *cuts, n_jobs)))
                if list(sequences) == sorted(sequences):
                    yield sequences


def sequences_of(rows):
    machines = sorted({row.machine for row in rows})
    return tuple(tuple(row.job for row in rows if row.machine == machine) for machine in machines)
