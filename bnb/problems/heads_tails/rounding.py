"""A schedule from the path bound's linear programme, for when each machine has only a few jobs."""

from collections import Counter
from random import Random

import numpy as np

from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control
from bnb.problems.heads_tails.weights import Stage, make_stage
from bnb.problems.schedule import Plan

STEP_WORK = 200_000  # what Python takes to set a programme up
NOISE = 0.15  # in the choice of path, so that no two attempts are alike


def round_paths(
    jobs: Jobs, target: int, ceiling: int, work: int, random: Random, control: Control
) -> tuple[Plan, int]:
    """Give machines to the paths most in use, and solve again for the other jobs.

    The target rises when it must. Once it reaches `ceiling`, Jackson's rule places what is left.
    Returns the plan, and the work spent.
    """
    lanes: list[list[int]] = []
    unplaced, spent = np.ones(jobs.count, bool), STEP_WORK
    while (machines := jobs.machines - len(lanes)) > 1:
        stage = make_stage(jobs, unplaced, machines, ceiling, control)
        if stage is None:
            break
        stage.weighing.thorough = True
        stage.weighing.refute(target, ceiling - jobs.grain, work - spent)
        control.check()
        target, spent = stage.weighing.bound, spent + stage.weighing.work + STEP_WORK
        if not stage.weighing.settled or not (chosen := _choose_lanes(stage, random)):
            break
        for lane in chosen[: machines - 1]:
            lanes.append(lane)
            unplaced[lane] = False
    rows = [(job, machine) for machine, lane in enumerate(lanes) for job in lane]
    if (rest := np.flatnonzero(unplaced)).size:
        others = Jobs(machines, jobs.release[rest], jobs.processing[rest], jobs.delivery[rest])
        rows += [(rest[job], len(lanes) + machine) for job, machine in list_schedule(others)]
    return np.array(rows, np.int32), spent


def _choose_lanes(stage: Stage, random: Random) -> list[list[int]]:
    """Every path that is used whole, or else one of the most used. None may repeat a job."""
    stock: dict[int, list[int]] = {}
    for job, kind in zip(stage.members.tolist(), stage.kind_of_member.tolist(), strict=True):
        stock.setdefault(kind, []).append(job)
    cover = stage.weighing.cover()
    cover.sort(key=lambda path: -path[0] * (1 + NOISE * random.random()))
    lanes: list[list[int]] = []
    for amount, kinds in cover:
        for _ in range(max(int(amount + 0.01), not lanes)):
            if all(len(stock[kind]) >= uses for kind, uses in Counter(kinds).items()):
                lanes.append([stock[kind].pop() for kind in kinds])
    return lanes
