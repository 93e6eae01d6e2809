"""Instances with constraints, each of which has a schedule."""

from itertools import pairwise

import numpy as np

import bnb
from bnb.problems import flowshop, heads_tails, parallel_setups

PROBLEMS = ("flowshop", "heads-tails", "parallel-setups")
KINDS = ("deadline", "precedence", "chains", "frozen", "available", "eligible", "breaks")
SHIFT, BREAK = 170, 33  # about three jobs, and most of one


def kinds_of(problem: str) -> tuple[str, ...]:
    return KINDS[:5] if problem == "flowshop" else KINDS


def draw(
    problem: str,
    n_jobs: int,
    kinds: tuple[str, ...],
    seed: int = 0,
    machines: int = 4,
    share: float = 0.25,
    slack: int = 50,
    disorder: float = 0.5,
) -> tuple[bnb.Instance, list[bnb.Operation]]:
    """An instance, and the schedule. That keeps a sensible order, shuffled by `disorder`.

    A `share` of the jobs get a deadline, up to `slack` after their end. There are as many pairs.
    """
    random = np.random.default_rng(seed)
    data = _plain(problem, n_jobs, machines, seed).to_dict()
    machines = data.get("machines", 2)
    natural = np.add(data["p1"], data["p2"]) if problem == "flowshop" else data["release"]
    rank = np.argsort(np.argsort(natural)) + random.normal(0, disorder * n_jobs, n_jobs)
    order = np.argsort(rank).tolist()
    if "available" in kinds:
        data["available"] = random.integers(0, 200, machines).tolist()
        if problem == "parallel-setups":
            data["initial_setup"] = random.integers(0, 50, n_jobs).tolist()
    if "breaks" in kinds:
        count = max(3, sum(data["processing"]) // (machines * (SHIFT + BREAK)))
        starts = random.integers(120, 200, (machines, 1)) + (SHIFT + BREAK) * np.arange(count)
        data["breaks"] = np.stack([starts, starts + BREAK], axis=2).tolist()
    schedule = _in_series(data, order) if problem == "flowshop" else _in_parallel(data, order)
    last = {row.job: row for row in schedule}

    def may_precede(before: int, after: int) -> bool:
        return last[before].end <= last[after].start

    pairs = []
    if "precedence" in kinds:
        for _ in range(int(share * n_jobs)):
            pairs.append(sorted(random.choice(n_jobs, 2, replace=False).tolist(), key=order.index))
    if "chains" in kinds:
        for chain in random.permutation(n_jobs)[: n_jobs // 10 * 4].reshape(-1, 4).tolist():
            pairs += pairwise(sorted(chain, key=order.index))
    if pairs:
        data["precedence"] = [pair for pair in pairs if may_precede(*pair)]
    if "deadline" in kinds:
        data["deadline"] = [
            last[job].end + int(random.integers(slack + 1)) if random.random() < share else None
            for job in range(n_jobs)
        ]
    if "frozen" in kinds:
        rows = [[job for job in order if last[job].machine == m][:2] for m in range(machines)]
        data["frozen"] = order[:4] if problem == "flowshop" else rows
    if "eligible" in kinds:
        data["eligible"] = [
            sorted({last[job].machine, *np.flatnonzero(random.random(machines) < 0.4).tolist()})
            if random.random() < 0.5
            else None
            for job in range(n_jobs)
        ]
    return bnb.from_dict(data), schedule


def job_shop(orders: int, machines: int, seed: int = 0) -> bnb.HeadsTails:
    """Each order is a chain of jobs, which visits every machine once by a route of its own."""
    random, n_jobs = np.random.default_rng(seed), orders * machines
    routes = random.permuted(np.tile(np.arange(machines), (orders, 1)), axis=1)
    zeros, lengths = [0] * n_jobs, random.integers(1, 100, n_jobs)
    chains, eligible = _chains(orders, machines), routes.reshape(-1, 1).tolist()
    return bnb.HeadsTails(machines, zeros, lengths, zeros, precedence=chains, eligible=eligible)


def queues(count: int, length: int, seed: int = 0) -> bnb.Flowshop:
    """A flowshop that merges a few queues, each of which keeps its order."""
    plain = flowshop.uniform(count * length, seed=seed)
    return bnb.Flowshop(plain.p1, plain.p2, precedence=_chains(count, length))


def appointments(n_jobs: int, seed: int = 0) -> bnb.ParallelSetups:
    """One machine with setups. Every job has a window of a few jobs' length."""
    plain = parallel_setups.uniform(n_jobs, 1, spread=0, seed=seed)
    ends = np.array([row.end for row in _in_parallel(plain.to_dict(), list(range(n_jobs)))])
    early, late = np.random.default_rng(seed).integers(0, 2 * SHIFT, (2, n_jobs))
    release = (ends - plain.processing - early).clip(0)
    return bnb.ParallelSetups(1, release, plain.processing, plain.setup, deadline=ends + late)


def _chains(count: int, length: int) -> list[tuple[int, int]]:
    return [(job - 1, job) for job in range(count * length) if job % length]


def _plain(problem: str, n_jobs: int, machines: int, seed: int) -> bnb.Instance:
    if problem == "flowshop":
        return flowshop.uniform(n_jobs, setup_factor=seed % 2 / 2, seed=seed)
    if problem == "heads-tails":
        return heads_tails.wide(n_jobs, machines, spread=0.4, longest=100, seed=seed)
    return parallel_setups.uniform(n_jobs, machines, seed=seed)


def _in_series(data: dict, order: list[int]) -> list[bnb.Operation]:
    free, schedule = list(data.get("available", [0, 0])), []
    for job in order:
        for machine in 0, 1:
            setup = data[f"s{machine + 1}"][job] if "s1" in data else 0
            start = max(free[machine] + setup, free[0])
            free[machine] = start + data[f"p{machine + 1}"][job]
            schedule.append(bnb.Operation(job, machine, start, free[machine]))
    return schedule


def _in_parallel(data: dict, order: list[int]) -> list[bnb.Operation]:
    """Each job goes to the machine that is free first."""
    free = list(data.get("available", [0] * data["machines"]))
    setups = [data.get("initial_setup", [0] * len(order))] * len(free)
    schedule = []
    for job in order:
        machine, length = free.index(min(free)), data["processing"][job]
        start = max(free[machine] + setups[machine][job], data["release"][job])
        for begin, end in data["breaks"][machine] if "breaks" in data else ():
            start = end if begin < start + length and start < end else start
        free[machine] = start + length
        setups[machine] = data["setup"][job] if "setup" in data else setups[machine]
        schedule.append(bnb.Operation(job, machine, start, free[machine]))
    return schedule
