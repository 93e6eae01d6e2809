"""Rule-free optima, and small instances to compare them on."""

from functools import cache
from itertools import permutations

from hypothesis import strategies as st

import bnb
from bnb.kernels.heads_tails.jobs import Jobs
from tests.support import columns


def rows_of(instance):
    data = instance.to_dict()
    return list(zip(data["release"], data["processing"], data["delivery"], strict=True))


def jobs_of(instance):
    return Jobs(instance.machines, instance.release, instance.processing, instance.delivery)


@cache
def optimum(instance):
    """The best order of every subset on one machine, then the best split into subsets."""
    rows = rows_of(instance)
    subsets = range(1 << len(rows))
    outcomes = [{(0, 0)}]  # of every order of each subset: its end and its makespan
    for subset in subsets[1:]:
        outcomes.append(set())
        for job, (release, length, tail) in enumerate(rows):
            for free, cost in outcomes[subset ^ 1 << job] if subset >> job & 1 else ():
                end = max(free, release) + length
                outcomes[subset].add((end, max(cost, end + tail)))
    best = alone = [min(cost for _, cost in outcome) for outcome in outcomes]
    for _ in range(min(instance.machines, len(rows)) - 1):
        best = [
            min(max(alone[part], best[whole ^ part]) for part in _parts(whole)) for whole in subsets
        ]
    return best[-1]


def _parts(whole):
    part = whole
    while part:
        yield part
        part = (part - 1) & whole
    yield 0


def every_schedule(instance):
    """Each left-shifted schedule, as a set of machines, each a tuple of (job, start, end)."""
    rows, schedules = rows_of(instance), set()
    for order in permutations([*range(len(rows)), *[None] * (instance.machines - 1)]):
        sequences = [[]]
        for job in order:
            if job is None:
                sequences.append([])
            else:
                start = max(rows[job][0], sequences[-1][-1][2] if sequences[-1] else 0)
                sequences[-1].append((job, start, start + rows[job][1]))
        schedules.add(frozenset(tuple(sequence) for sequence in sequences if sequence))
    return schedules


@st.composite
def instances(draw, machines=(1, 2, 2, 3, 3, 4), min_jobs=1, max_jobs=7, plain=False):
    release, processing, delivery = draw(columns(3, min_jobs, max_jobs))
    if plain:
        release, delivery = release[:1] * len(release), delivery[:1] * len(release)
    scale = draw(st.sampled_from((1, 1, 1, 6)))
    times = ([scale * time for time in column] for column in (release, processing, delivery))
    return bnb.HeadsTails(draw(st.sampled_from(machines)), *times)
