"""Window tightening, the path bound and the local searches, each on its own."""

from functools import cache
from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.heads_tails.annealing import anneal
from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.heads_tails.repacking import repack
from bnb.kernels.heads_tails.subset_sum import fullest_subset
from bnb.kernels.runtime.control import Control
from bnb.problems.heads_tails import long_and_short
from bnb.solvers.encoding import plan_of
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.rounding import round_paths
from bnb.solvers.heads_tails.windows import tighten
from tests.heads_tails.support import every_schedule, instances, jobs_of, optimum, rows_of
from tests.support import solve


@settings(max_examples=150)
@given(instances(machines=(1, 2, 3), max_jobs=5), st.integers(0, 3))
def test_tightening_keeps_every_schedule_within_the_target_and_its_cost(instance, slack):
    target = optimum(instance) + slack
    narrowed = tighten(jobs_of(instance), target, 10**9, Control())
    for schedule in every_schedule(instance):
        rows = [row for sequence in schedule for row in sequence]
        cost = max(end + instance.delivery[job] for job, _, end in rows)
        if cost <= target:
            assert all(start >= narrowed.release[job] for job, start, _ in rows)
            assert max(end + narrowed.delivery[job] for job, _, end in rows) == cost


def test_tightening_moves_a_job_out_of_a_full_interval():
    jobs = jobs_of(bnb.HeadsTails(2, [1, 1, 0], [3, 3, 2], [5, 5, 0]))
    assert tighten(jobs, 9, 10**9, Control()).release.tolist() == [1, 1, 4]
    jobs = jobs_of(bnb.HeadsTails(2, [1, 1, 0], [3, 3, 2], [1, 1, 0]))
    assert tighten(jobs, 5, 10**9, Control()) is None


@settings(max_examples=200)
@given(instances(), st.randoms(use_true_random=False), st.integers(-4, 1), st.integers(1, 3))
def test_weights_refute_exactly_when_they_outweigh_the_paths(instance, random, offset, tick):
    rows, target = rows_of(instance), optimum(instance) + offset
    weights = [random.randint(0, 5) if length >= tick else 0 for _, length, _ in rows]
    jobs = jobs_of(instance)
    refutes = Paths(jobs, np.array(weights), tick, target).refutes

    @cache
    def heaviest(time):
        ends = [max(time, release) + length for release, length, _ in rows]
        fits = [
            job for job, row in enumerate(rows) if weights[job] and ends[job] + row[2] <= target
        ]
        return max((weights[job] + heaviest(ends[job]) for job in fits), default=0)

    outweighs = sum(weights) > jobs.machines * heaviest(0)
    assert refutes == outweighs if tick == 1 else refutes <= outweighs
    assert not (refutes and offset >= 0)


def test_weights_close_gaps_that_every_bound_of_the_paper_leaves():
    closed = 0
    for seed in range(12):
        instance = long_and_short(40, 7, 60, seed)
        result = solve(instance, node_limit=10_000, without={"windows"})
        assert result.status == "optimal"
        closed += not result.stats.nodes and result.objective > max(
            bnb.lower_bounds(instance).values()
        )
    assert closed >= 3


def test_rounding_the_paths_packs_pairs_and_triples():
    lengths = np.random.default_rng(1).integers(100, 800, 100)
    instance = bnb.HeadsTails(40, [0] * 100, lengths, [0] * 100)
    jobs, best = jobs_of(instance), int(-(-lengths.sum() // 40))
    ceiling = jobs.cost(list_schedule(jobs))
    plan, _ = round_paths(jobs, Params(), best, ceiling, 10**9, Random(0), Control())
    assert sorted(plan[:, 0]) == list(range(100))
    assert jobs.cost(plan) <= best + 5 < ceiling - 20


@given(instances(machines=(2, 3), min_jobs=4))
def test_rounding_always_gives_a_whole_plan(instance):
    jobs, target = jobs_of(instance), optimum(instance)
    plan, _ = round_paths(jobs, Params(), target, target + 1, 10**7, Random(0), Control())
    assert sorted(plan[:, 0]) == list(range(jobs.count))
    assert jobs.cost(plan) >= target


@given(st.lists(st.integers(0, 40) | st.integers(0, 10**12), max_size=9), st.floats(0, 1))
def test_the_subset_sum_is_exact(sizes, share):
    room = int(share * sum(sizes))
    sums = (sum(some) for count in range(len(sizes) + 1) for some in combinations(sizes, count))
    array = np.array(sizes, np.int64)
    assert array[fullest_subset(array, room, Control())].sum() == max(s for s in sums if s <= room)


@given(instances())
def test_annealing_reaches_the_optimum_of_small_instances(instance):
    jobs, target = jobs_of(instance), optimum(instance)
    start = plan_of(np.arange(jobs.count), np.arange(jobs.count) % jobs.machines)
    plan = anneal(jobs, start, target, 10**7, 1 + target / 10, 0, Control())
    assert sorted(plan[:, 0]) == list(range(jobs.count))
    assert jobs.cost(plan) == target


@pytest.mark.parametrize(("n_jobs", "machines", "longest"), [(60, 10, 10**3), (200, 4, 10**8)])
def test_repacking_finds_a_perfect_partition(n_jobs, machines, longest):
    lengths = np.random.default_rng(0).integers(1, longest, n_jobs)
    jobs = jobs_of(bnb.HeadsTails(machines, [0] * n_jobs, lengths, [0] * n_jobs))
    capacity = -(-lengths.sum() // machines)
    start = plan_of(np.arange(n_jobs), np.arange(n_jobs) % machines)
    plan = repack(jobs, start, capacity, 10**9, longest.bit_length() + 6, 0, Control())
    assert sorted(plan[:, 0]) == list(range(n_jobs))
    assert jobs.cost(plan) == capacity
