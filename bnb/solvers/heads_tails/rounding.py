"""A schedule from the path bound's linear program, for when each machine has only a few jobs."""

import math
from collections import Counter
from random import Random

import numpy as np

from bnb.kernels.arrays import Mask
from bnb.kernels.heads_tails.cover_tree import CoverTree
from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.loads import list_loads
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control
from bnb.kernels.search.dive import ROOT, Diver
from bnb.solvers.encoding import Plan, plan_of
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

    Once few are left, an exact cover is tried at each step. The target rises when it must. Once
    it reaches `ceiling`, Jackson's rule places what is left. Returns the plan, and the work spent.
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
        if not program.columns.settled:
            break
        if unplaced.sum() <= params.jobs_to_cover and target < ceiling:
            others, weights = _on(jobs, unplaced, machines), program.weights(jobs)[unplaced]
            cover, work_done = _cover(
                others, Paths(others, weights, program.tick, target), params, control
            )
            spent += work_done
            if cover is not None:
                return _joined(sequences, unplaced, cover), spent
        if not (chosen := _choose_sequences(program, params.noise, random)):
            break
        for sequence in chosen[: machines - 1]:
            sequences.append(sequence)
            unplaced[sequence] = False
    rest = list_schedule(_on(jobs, unplaced, machines)) if unplaced.any() else plan_of([])
    return _joined(sequences, unplaced, rest), spent


def _on(jobs: Jobs, members: Mask, machines: int) -> Jobs:
    return Jobs(machines, jobs.release[members], jobs.processing[members], jobs.delivery[members])


def _joined(sequences: list[list[int]], unplaced: Mask, rest: Plan) -> Plan:
    """`rest` is a plan of the unplaced jobs alone, on the other machines."""
    rows = [(job, machine) for machine, sequence in enumerate(sequences) for job in sequence]
    later = plan_of(np.flatnonzero(unplaced)[rest[:, 0]], len(sequences) + rest[:, 1])
    return np.concatenate([np.array(rows, np.int32).reshape(-1, 2), later])


def _cover(jobs: Jobs, paths: Paths, params: Params, control: Control) -> tuple[Plan | None, int]:
    """A plan that meets the paths' target, if a short search finds one, and the work spent."""
    most, nodes = params.cover_effort
    loads = list_loads(jobs, paths.target, paths, most, most * params.cover_listing_work, control)
    if loads is None:
        return None, most * params.cover_listing_work
    # A control of its own: what a part of the jobs costs must not become the run's cutoff.
    diver = Diver(CoverTree(jobs, paths.target, paths, loads), Control())
    _, entered, found, _ = diver.dive([ROOT], paths.target + 1, nodes, math.inf)
    return found and found[1], (entered + len(loads)) * params.cover_node_work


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
