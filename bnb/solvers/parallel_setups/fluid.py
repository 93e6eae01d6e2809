"""What machine time is worth if jobs flow like a fluid, on one machine as fast as all together.

Shortest first then solves its time-indexed program (Goemans et al., 2002). That gives the duals in
closed form, and they are close to the path relaxation's on a large instance.
"""

import numpy as np

from bnb.kernels.arrays import Floats
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding

LEVELS = 64  # groups of jobs, by length
NEIGHBOURS = 3, 16  # of a job in time: one in so many of the jobs, and at least so many
SHORTEST = 2  # of the setups to and from those, which a good schedule uses


def typical_setups(encoding: ParallelSetupsEncoding, plan: Plan) -> Floats:
    """For each job, the mean of the setups that it is likely to have on either side."""
    n_jobs, order = len(plan), encoding.shop.ends(plan).argsort(kind="stable")
    count = min(max(n_jobs // NEIGHBOURS[0], NEIGHBOURS[1]), n_jobs - 1)
    setups = np.zeros(n_jobs)
    for place, job in enumerate(order.tolist()):
        first = min(max(place - count // 2, 0), n_jobs - count - 1)
        near = np.delete(order[first : first + count + 1], place - first)
        both = np.stack([encoding.setup[near, job], encoding.setup[job, near]])
        setups[job] = np.sort(both)[:, :SHORTEST].mean()
    return setups


def worth_of_time(release: Floats, lengths: Floats, machines: int, times: Floats) -> Floats:
    """How much a unit of one machine's time is worth at each of some rising times.

    The jobs up to any length keep the machine busy for stretches. Time lost in one delays their
    work for the rest of it, and each unit of work weighs one over its job's length.
    """
    ranks, by_release = lengths.argsort(kind="stable").argsort(), release.argsort(kind="stable")
    groups = np.array_split(np.sort(lengths), min(LEVELS, len(lengths)))
    weights = -np.diff([(1 / group).mean() for group in groups], append=0)
    worth = np.zeros(len(times))
    for count, weight in zip(np.cumsum([len(group) for group in groups]), weights, strict=True):
        jobs = by_release[ranks[by_release] < count]
        work, starts = lengths[jobs] / machines, release[jobs]
        ends = work.cumsum() + np.maximum.accumulate(starts - work.cumsum() + work)
        idles = starts[1:] > ends[:-1]
        stretch = np.searchsorted(starts[np.append(True, idles)], times, "right")
        busy_until = np.concatenate([[0], ends[:-1][idles], ends[-1:]])[stretch]
        worth += weight * (busy_until - times).clip(0)
    return worth
