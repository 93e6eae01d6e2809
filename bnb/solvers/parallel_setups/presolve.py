"""Splits an instance at its idle gaps, and shortens jobs that dwarf all the others."""

from typing import Any

import numpy as np

from bnb.kernels.arrays import Indices, Values
from bnb.kernels.parallel_setups.list_tree import obeys_triangle
from bnb.kernels.runtime.control import INFINITE
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.validation import InstanceError
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.reduction import Part, Reduction


def reduce(local_search: LocalSearch) -> Reduction | None:
    return _split(local_search) or _shorten(local_search)


def _split(local_search: LocalSearch) -> Reduction | None:
    """Split where the incumbent has all machines idle for a while.

    The parts' optima add up to a bound unless a job of one part can shorten a setup in another. It
    cannot if no setup exceeds the way by a third job. Nor can it if the earlier jobs must all end
    before the next release: without weights, no job waits longer than the incumbent's jobs do
    together.
    """
    run, encoding, plan = local_search.run, local_search.encoding, local_search.best()
    release, processing, shop = encoding.release, encoding.processing, encoding.shop
    order = release.argsort(kind="stable").astype(np.int32)
    ends, soonest, next_release = shop.ends(plan), release + processing, release[order[1:]]
    idle = next_release - np.maximum.accumulate(ends[order[:-1]])
    splits = idle > local_search.params.idle_gap * shop.mean_duration(plan)
    waits = INFINITE if shop.is_weighted else int((ends - soonest).sum())
    latest = np.maximum.accumulate(soonest[order[:-1]]) + waits
    if (splits & (latest >= next_release)).any() and not obeys_triangle(shop, run.control, True):
        splits &= latest < next_release
    if not splits.any() or splits.sum() * len(plan) > local_search.params.most_part_work:
        return None

    def part(jobs: Indices) -> Part:
        setup = encoding.setup[np.ix_(jobs, jobs)] if encoding.has_setups else None
        return _part(encoding, jobs, processing[jobs], setup, encoding.due[jobs])

    return Reduction([part(jobs) for jobs in np.split(order, np.flatnonzero(splits) + 1)])


def _shorten(local_search: LocalSearch) -> Reduction | None:
    """Move most of a long job's length into the setups after it, and into a constant.

    That changes no schedule's cost, but the clock need then only cover the other jobs. It pays for
    as many long jobs as can each be a machine's last.
    """
    encoding, params = local_search.encoding, local_search.params
    is_large = not encoding.has_setups and encoding.shop.n_jobs > params.most_items
    if is_large or encoding.processing.max() <= params.long_job * encoding.release.max():
        return None
    machines, jobs = encoding.shop.n_machines, np.arange(encoding.shop.n_jobs, dtype=np.int32)
    lengths = np.sort(encoding.processing)
    work = (lengths + encoding.typical_setup + 1).cumsum()[:-1] / machines
    horizons = encoding.release.max() + lengths[:-1] + work  # of the jobs up to each length
    is_long = (lengths[1:] > params.long_job * horizons) & (jobs[1:] >= len(jobs) - machines)
    if not is_long.any():
        return None
    n_short = int(is_long.argmax()) + 1
    is_short = encoding.processing < lengths[n_short]
    excess = np.where(is_short, 0, encoding.processing - lengths[n_short // 2])
    setup = np.where(jobs[:, None] == jobs, 0, encoding.setup) + excess[:, None]
    due = encoding.due - excess
    try:
        shorter = _part(encoding, jobs, encoding.processing - excess, setup, due.clip(0))
    except InstanceError:  # every job might follow a long one, which could overflow
        return None
    return Reduction([shorter], int(encoding.weight @ (-due).clip(0)))


def _part(
    encoding: ParallelSetupsEncoding,
    jobs: Indices,
    length: Values,
    setup: Values | None,
    due: Values,
) -> Part:
    costs: dict[str, Any] = {"weight": encoding.weight[jobs], "due": due}
    times = encoding.release[jobs], length, setup
    return Part(ParallelSetups(encoding.shop.n_machines, *times, **costs), jobs)
