"""The named bounds, against brute force and against their definitions written out plainly."""

import math
from fractions import Fraction
from functools import cache
from itertools import accumulate, permutations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import bnb
from bnb.problems.flowshop import uniform
from bnb.solvers.flowshop.bounds.jobs import MAX_TABLE_JOBS, Jobs
from bnb.solvers.flowshop.bounds.linear import certify
from tests.support import columns

NAMES = [
    *("BK1", "BK2", "WT1", "WT2", "WT3", "WT4", "WT5", "SM1", "SM3", "SM4", "LP"),
    *("LR0", "LR1", "LR2", "LR3", "LR4"),
]
SORTING = ["BK1", "BK2", "WT1", "WT2", "SM1", "SM4", "LR0", "LR1", "LR2"]
ORDERINGS = [
    ("BK1", "WT1", "WT2", "WT3", "LR3"),
    ("WT2", "WT4", "LR4"),
    ("WT1", "WT5"),
    ("WT1", "LR1"),
    ("WT2", "LR2"),
    ("BK2", "SM1", "SM3"),
    ("SM1", "SM4"),
    ("BK2", "LR0", "LR1", "LR2", "LR3"),
    ("LR2", "LR4"),
    ("LR0", "LP"),
]


def instances(max_jobs=6):
    return columns(4, max_jobs=max_jobs).map(lambda times: bnb.Flowshop(*times))


def rows(instance):
    """Each job's time on machine 0 with its setup, and its setup and time on machine 1."""
    return np.stack([instance.s1 + instance.p1, instance.s2, instance.p2], axis=1).tolist()


def optimum(instance):
    def cost(order):
        arrival = end = total = 0
        for first, setup, second in order:
            arrival += first
            end = max(arrival, end + setup) + second
            total += end
        return total

    return min(map(cost, permutations(rows(instance))))


def assert_valid_and_ordered(instance, best):
    bounds = bnb.lower_bounds(instance)
    assert list(bounds) == NAMES
    assert all(type(value) is int and value <= best for value in bounds.values()), bounds
    for chain in ORDERINGS:
        values = [bounds[name] for name in chain]
        assert values == sorted(values), chain


def test_example_2_of_the_paper():
    instance = bnb.Flowshop([2] * 3, [4] * 3, s1=[2] * 3, s2=[6] * 3)
    bounds = bnb.lower_bounds(instance, ["WT1", "WT2", "WT3", "WT4", "WT5"])
    assert list(bounds.values()) == [42, 54, 60, 54, 50]
    assert optimum(instance) == 60


@settings(max_examples=80)
@given(instances())
def test_bounds_are_valid_and_ordered(instance):
    assert_valid_and_ordered(instance, optimum(instance))


@settings(max_examples=30)
@given(columns(4, max_jobs=5), columns(4, min_jobs=5, max_jobs=5))
def test_bounds_are_valid_and_ordered_beyond_the_precision_of_doubles(large, small):
    n_jobs = len(large[0])
    large, small = np.array(large), np.array(small)[:, :n_jobs]
    scale = (2**56 // n_jobs - small.sum()) // max(large.sum(), 1)
    instance = bnb.Flowshop(*(large * scale + small))
    assert_valid_and_ordered(instance, optimum(instance))


@pytest.mark.parametrize("setup_factor", [0, 0.25, 1])
def test_bounds_are_valid_and_ordered_on_the_papers_instances(setup_factor):
    instance = uniform(15, setup_factor=setup_factor)
    assert_valid_and_ordered(instance, bnb.solve(instance).objective)


@given(instances(max_jobs=5).filter(lambda instance: instance.n_jobs > 1))
def test_waiting_and_lagrangian_bounds_match_their_definitions(instance):
    first, setup, second = zip(*rows(instance), strict=True)
    jobs, dummy = range(instance.n_jobs), instance.n_jobs

    def wait(job, lag):
        return max(0, lag + setup[job] - first[job])

    def cheapest_successors(cost):
        def arc(job, after):
            return 0 if after == dummy else wait(after, 0) if job == dummy else cost(job, after)

        return min(
            sum(arc(*pair) for pair in enumerate(successors))
            for successors in permutations(range(dummy + 1))
            if all(job != after for job, after in enumerate(successors))
        )

    table = [[wait(job, 0) for job in jobs]]
    for _ in jobs[1:]:
        lags = [table[-1][job] + second[job] for job in jobs]
        table.append([wait(job, min(lags[:job] + lags[job + 1 :])) for job in jobs])
    waits = [
        0,
        sum(table[0]),
        min(sum(table[job != opener][job] for job in jobs) for opener in jobs),
        min(sum(table[k][job] for k, job in enumerate(order)) for order in permutations(jobs)),
        cheapest_successors(lambda i, j: wait(j, wait(i, 0) + second[i])),
        cheapest_successors(lambda i, j: wait(j, second[i]) + max(0, first[i] - first[j])),
    ]

    def blend(share, waited):
        lengths = (share * first[job] + (1 - share) * (setup[job] + second[job]) for job in jobs)
        return sum(accumulate(sorted(lengths))) + share * (sum(second) + waited)

    expected = {"BK1": blend(1, 0), "BK2": blend(0, 0)}
    expected |= {f"WT{i}": blend(1, waits[i]) for i in range(1, 6)}
    for i in range(5):
        expected[f"LR{i}"] = math.ceil(max(blend(Fraction(k, 20), waits[i]) for k in range(21)))
    assert bnb.lower_bounds(instance, expected) == expected


@settings(max_examples=200)
@given(columns(3, max_jobs=7), st.integers(1, 8))
def test_sm3_is_the_optimum_without_machine_0s_capacity(times, spread):
    instance = bnb.Flowshop(spread * np.array(times[0]), times[1], s2=times[2])
    jobs = rows(instance)

    @cache
    def best(left, clock):
        ends = {job: max(jobs[job][0], clock + jobs[job][1]) + jobs[job][2] for job in left}
        return min((end + best(left - {job}, end) for job, end in ends.items()), default=0)

    assert bnb.lower_bounds(instance, ["SM3"]) == {"SM3": best(frozenset(range(len(jobs))), 0)}


@given(columns(3, max_jobs=150, tops=(1, 3, 9)), st.integers(1, 60))
def test_sm1_and_sm4_match_a_simulation_by_single_steps(times, spread):
    instance = bnb.Flowshop(spread * np.array(times[0]), times[1], s2=times[2])
    first, _, second = zip(*rows(instance), strict=True)
    coming = [(max(0, arrival - setup), setup + time) for arrival, setup, time in rows(instance)]
    ends, remaining, clock = [], [], 0
    while len(ends) < len(coming):
        remaining += [length for release, length in coming if release == clock]
        ends += [clock] * remaining.count(0)
        remaining = sorted(length for length in remaining if length)
        if remaining:
            remaining[0] -= 1
        clock += 1
    room = sorted(np.subtract(ends, list(accumulate(sorted(first)))))
    excess = sum(max(0, time - free) for time, free in zip(sorted(second), room, strict=True))
    expected = {"SM1": sum(ends), "SM4": sum(ends) + excess}
    assert bnb.lower_bounds(instance, expected) == expected


def papers_lp(instance):
    """Equations 2 to 10, whole: x by job and position, then each machine's ends."""
    first, setup, second = np.array(rows(instance)).T
    same, none = np.eye(instance.n_jobs), np.zeros((instance.n_jobs, instance.n_jobs))
    step, ones = np.eye(instance.n_jobs, k=-1) - same, np.ones(instance.n_jobs)
    timing = np.block(
        [
            [np.kron(first, same), step, none],
            [np.kron(setup + second, same), none, step],
            [np.kron(second, same), same, -same],
        ]
    )
    once = np.block([[np.kron(same, ones), none, none], [np.kron(ones, same), none, none]])
    costs = np.r_[np.zeros(same.size + len(same)), ones]
    return linprog(costs, timing, np.zeros(len(timing)), once, np.ones(len(once))).fun


@settings(max_examples=30)
@given(instances(max_jobs=25))
def test_lp_matches_the_papers_model(instance):
    assert bnb.lower_bounds(instance, ["LP"])["LP"] == math.ceil(papers_lp(instance) - 1e-6)


@settings(max_examples=200)
@given(instances(max_jobs=4), st.integers(0, 2**32))
def test_lp_certificate_is_valid_for_any_prices(instance, seed):
    random = Random(seed)
    prices = [[random.uniform(-3, 8) for _ in range(instance.n_jobs)] for _ in range(2)]
    assert certify(Jobs(instance), *np.array(prices)) <= optimum(instance)


def test_no_jobs():
    assert bnb.lower_bounds(bnb.Flowshop([], [])) == dict.fromkeys(NAMES, 0)


def test_only_the_sorting_bounds_are_cheap_at_scale():
    assert list(bnb.lower_bounds(uniform(100_000, setup_factor=1))) == SORTING


@pytest.mark.parametrize("name", ["WT3", "WT4", "WT5", "LP", "LR3", "LR4"])
def test_a_table_too_large_is_refused(name):
    with pytest.raises(ValueError, match="at most 5,000 jobs, not 5,001"):
        bnb.lower_bounds(uniform(MAX_TABLE_JOBS + 1), [name])
