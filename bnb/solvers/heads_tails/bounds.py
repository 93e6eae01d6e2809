"""The lower bounds of Haouari and Gharbi by name, and the quick ones that open a solve."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bnb.kernels.heads_tails.jackson import fast_machine_bound
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.lifting import ByMachines, best_mean_load, by_jobs, greedy_idle_times
from bnb.kernels.heads_tails.load_bounds import (
    Availability,
    BinPacking,
    IdleTimes,
    LoadBound,
    MeanLoad,
)
from bnb.kernels.heads_tails.pseudo_preemptive import busiest_span
from bnb.kernels.runtime.control import Control
from bnb.problems.heads_tails import HeadsTails
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.preemptive import preemptive_bound
from bnb.solvers.solver import Bound

Compute = Callable[[Jobs, Control], int]

CHEAP_WORK = 3e8  # steps, by each bound's worst case


def longest_job(jobs: Jobs) -> int:
    """LB0."""
    return int((jobs.release + jobs.processing + jobs.delivery).max())


def pseudo_preemptive_bound(jobs: Jobs, control: Control) -> int:
    """JPPB."""
    return max(longest_job(jobs), busiest_span(jobs, control)[0])


def opening_bounds(jobs: Jobs, params: Params, control: Control) -> Iterator[int]:
    """Bounds that take little more than a sort, the cheapest first."""
    yield fast_machine_bound(jobs)
    if jobs.machines > 1:
        yield BinPacking(jobs)(jobs)
        yield busiest_span(jobs, control, params.opening_work)[0]
        yield from _longest_jobs_bounds(jobs, params.sizes_refined)


def _longest_jobs_bounds(jobs: Jobs, refined: int) -> Iterator[int]:
    """JMLB2 over the subsets of longest jobs, and the machines that must take one more of them."""
    order = np.argsort(-jobs.processing)
    sums = np.append(0, np.cumsum(jobs.processing[order]))
    sizes = np.arange(1, jobs.count + 1)
    chosen = (sizes - 1) % jobs.machines + 1
    loads = sums[sizes] - sums[sizes - chosen * ((sizes - 1) // jobs.machines + 1)]
    # The least heads and tails of all the jobs tell which sizes deserve their own.
    least_idle = np.cumsum(np.sort(jobs.release) + np.sort(jobs.delivery))[chosen - 1]
    for last in np.argsort((loads + least_idle) // chosen)[: -refined - 1 : -1]:
        members, machines = order[: last + 1], int(chosen[last])
        idle = np.sort(jobs.release[members]) + np.sort(jobs.delivery[members])
        yield -(-int(loads[last] + idle[:machines].sum()) // machines)


def _busiest_jobs(jobs: Jobs, control: Control) -> list[Jobs]:
    """Where greedy liftings start: from all the jobs, and from the subset with the best LB2."""
    _, head, tail = busiest_span(jobs, control)
    outside = np.maximum(head - jobs.release, 0) + np.maximum(tail - jobs.delivery, 0)
    members = jobs.processing > outside
    return [jobs, jobs.subset(members)] if jobs.machines <= members.sum() < jobs.count else [jobs]


def _preemptive(jobs: Jobs, control: Control) -> int:
    return preemptive_bound(jobs, pseudo_preemptive_bound(jobs, control))


def _plain(base: type[LoadBound], jobs: Jobs, control: Control) -> int:
    return base(jobs)(jobs)


def _by_machines(base: type[LoadBound], jobs: Jobs, control: Control) -> int:
    return ByMachines(base(jobs), control)(jobs)


def _by_jobs(base: type[LoadBound], jobs: Jobs, control: Control) -> int:
    return _greedily(base(jobs), jobs, control)


def _by_both(base: type[LoadBound], jobs: Jobs, control: Control) -> int:
    return _greedily(ByMachines(base(jobs), control), jobs, control)


def _greedily(bound: LoadBound, jobs: Jobs, control: Control) -> int:
    starts = _busiest_jobs(jobs, control)
    return max(longest_job(jobs), *(by_jobs(bound, start, control) for start in starts))


def _mean_load_by_both(jobs: Jobs, control: Control) -> int:
    return max(longest_job(jobs), best_mean_load(jobs, jobs.machines, control))


def _idle_times_by_both(jobs: Jobs, control: Control) -> int:
    greedy = (greedy_idle_times(start, control) for start in _busiest_jobs(jobs, control))
    return max(longest_job(jobs), best_mean_load(jobs, 1, control), *greedy)


def named_bounds(instance: HeadsTails) -> dict[str, Bound]:
    jobs = Jobs(instance.machines, instance.release, instance.processing, instance.delivery)
    n, m = jobs.count, jobs.machines
    heads, tails = len(np.unique(jobs.release)), len(np.unique(jobs.delivery))
    table: dict[str, tuple[Compute, float]] = {
        "LB0": (lambda jobs, _: longest_job(jobs), n),
        "LB1": (partial(_plain, MeanLoad), n),
        "LB2": (partial(_plain, IdleTimes), n),
        "LB3": (partial(_plain, Availability), n),
        "LB4": (partial(_plain, BinPacking), n),
        "PLB": (_preemptive, 300 * n * (heads + tails)),
        "JPPB": (pseudo_preemptive_bound, 3 * n * heads),
        "JLB1": (lambda jobs, _: fast_machine_bound(jobs), n),
        "JLB2": (pseudo_preemptive_bound, 3 * n * heads),
        "JLB3": (partial(_by_jobs, Availability), n**3),
        "JLB4": (partial(_by_jobs, BinPacking), 5 * n**3),
        "MLB1": (partial(_by_machines, MeanLoad), m * n),
        "MLB2": (partial(_by_machines, IdleTimes), m * n),
        "MLB3": (partial(_by_machines, Availability), m * n),
        "MLB4": (partial(_by_machines, BinPacking), 20 * m * n),
        "JMLB1": (_mean_load_by_both, heads * tails * m * n),
        "JMLB2": (_idle_times_by_both, m * n**3),
        "JMLB3": (partial(_by_both, Availability), m * n**3),
        "JMLB4": (partial(_by_both, BinPacking), 5 * m * n**3),
    }
    return {
        name: Bound(partial(_interruptibly, compute, jobs), work <= CHEAP_WORK)
        for name, (compute, work) in table.items()
    }


def _interruptibly(compute: Compute, jobs: Jobs) -> int:
    control = Control()
    bound = compute(jobs, control)
    if control.error is not None:  # Ctrl-C
        raise control.error
    return bound
