"""Every bound and rule under constraints, against a dynamic program over subsets."""

import pytest
from hypothesis import given, settings

import bnb
from bnb.problems.schedule import read_timetable
from tests.constraints.reference import draw, every_problem, seeds, solved, stretched
from tests.support import STRATEGIES, assert_optimal, solve, start

SEARCH = ("heuristic", "shortcut", "beam")
"""With these off, only the exact search finds schedules."""

RULES = {
    "flowshop": ("memory", "precedence", "rival", "pairs", "triples", "window", "per-job bounds"),
    "heads-tails": ("memory", "symmetry", "idle time", "equal length", "weights", "shaving"),
    "parallel-setups": ("memory", "symmetry", "job table", "pair prices"),
}
ROUTES = {
    "flowshop": [
        (),
        ("exact lags",),
        ("clock",),
        ("clock", "exact lags"),
        ("clock", "extended network"),
        ("clock", "sweep"),
        ("sweep", "pair prices"),
    ],
    "heads-tails": [(), ("bounds", "windows"), ("bounds", "windows", "weights", "shaving")],
    "parallel-setups": [(), ("sweep",), ("network",), ("network", "root bound", "windows")],
}
ALONE = [
    (problem, (*route, *(other for other in rules if other != rule)))
    for problem, rules in RULES.items()
    for route in (ROUTES[problem][2 * (problem == "flowshop")],)
    for rule in rules
]
TOGETHER = [(problem, route) for problem, routes in ROUTES.items() for route in routes]


def check(case, without=(), **options):
    data, best = case
    instance = bnb.from_dict(data)
    result = solve(instance, without, **options)
    if best is None:
        assert (result.status, result.schedule) == ("infeasible", None)
    else:
        assert_optimal(instance, result, best[0])
        assert result.explanation is None


def check_just_above(case, without):
    """With the cutoff at the optimum plus one, every bound cuts all that it ever could."""
    data, best = case
    if best is not None:
        instance = bnb.from_dict(data)
        run = start(instance, without)
        plan = run.encoding.plan(read_timetable(best[1], instance.n_jobs, instance.machines))
        run.record(run.encoding.cost(plan) + 1, plan)
        assert_optimal(instance, run.execute(), best[0])


@every_problem
@pytest.mark.parametrize("options", [*({"strategy": each} for each in STRATEGIES), {"threads": 2}])
@given(seeds)
def test_the_whole_solver(problem, options, seed):
    check(solved(problem, seed), **options)


@pytest.mark.parametrize(("problem", "without"), TOGETHER + ALONE, ids=str)
@given(seeds)
def test_the_search_alone(problem, without, seed):
    check(solved(problem, seed), (*SEARCH, *without))
    check_just_above(solved(problem, seed), (*SEARCH, *without))


@every_problem
@settings(max_examples=20)
@given(seeds)
def test_the_dynamic_program_agrees_with_evaluate(problem, seed):
    data, best = solved(problem, seed)
    assert best is None or bnb.from_dict(data).evaluate(best[1]) == best[0]


@every_problem
@pytest.mark.parametrize("seed", [900, 901, 902, 903, 1001, 1002, 1003, 1100])
def test_nine_to_eleven_jobs(problem, seed):
    """A fault in a dominance table can pass every smaller instance."""
    case = solved(problem, seed, seed // 100, 2, 0.6)
    check(case)
    for route in ROUTES[problem]:
        check(case, (*SEARCH, *route))
        check_just_above(case, (*SEARCH, *route))


@every_problem
@given(seeds)
def test_the_papers_bounds_stay_valid(problem, seed):
    data, best = solved(problem, seed)
    assert best is None or max(bnb.lower_bounds(bnb.from_dict(data)).values()) <= best[0]


@every_problem
@given(seeds)
def test_fine_times_and_timestamps_change_nothing(problem, seed):
    """Times this fine are rounded to ticks in every relaxation."""
    check_just_above(case := stretched(draw(problem, seed, 5)), SEARCH)
    check(case)
