"""A schedule from the path bound's linear program, for when each machine has only a few jobs."""

from collections import Counter
from random import Random

import numpy as np

from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control
from bnb.solvers.encoding import Plan
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.path_bound import Program, make_program

TOLERANCE = 0.01  # a path that is used this nearly whole counts as whole


def round_paths(
    jobs: Jobs,
    params: Params,
    target: int,
    ceiling: int,
    work: int,
    random: Random,
    control: Control,
) -> tuple[Plan, int]:
    """Give machines to the paths most in use, and solve again for the other jobs.

    The target rises when it must. Once it reaches `ceiling`, Jackson's rule places what is left.
    Returns the plan, and the work spent.
    """
    sequences: list[list[int]] = []
    unplaced, spent = np.ones(jobs.count, bool), params.program_work
    while (machines := jobs.machines - len(sequences)) > 1:
        program = make_program(jobs, params, unplaced, machines, ceiling, control)
        if program is None:
            break
        program.columns.thorough = True
        program.columns.refute(target, ceiling - 1, work - spent)
        control.check()
        target = program.columns.bound
        spent += program.columns.work + params.program_work
        if not program.columns.settled or not (
            chosen := _choose_sequences(program, params.noise, random)
        ):
            break
        for sequence in chosen[: machines - 1]:
            sequences.append(sequence)
            unplaced[sequence] = False
    rows = [(job, machine) for machine, sequence in enumerate(sequences) for job in sequence]
    if (rest := np.flatnonzero(unplaced)).size:
        others = Jobs(machines, jobs.release[rest], jobs.processing[rest], jobs.delivery[rest])
        rows += [(rest[job], len(sequences) + machine) for job, machine in list_schedule(others)]
    return np.array(rows, np.int32), spent


def _choose_sequences(program: Program, noise: float, random: Random) -> list[list[int]]:
    """Every path that is used whole, or else one of the most used. None may repeat a job."""
    stock: dict[int, list[int]] = {}
    for job, kind in zip(program.members.tolist(), program.kind_of_member.tolist(), strict=True):
        stock.setdefault(kind, []).append(job)
    cover = program.columns.cover()
    cover.sort(key=lambda path: -path[0] * (1 + noise * random.random()))
    sequences: list[list[int]] = []
    for amount, kinds in cover:
        for _ in range(max(int(amount + TOLERANCE), not sequences)):
            if all(len(stock[kind]) >= uses for kind, uses in Counter(kinds).items()):
                sequences.append([stock[kind].pop() for kind in kinds])
    return sequences
