"""Every bound and rule with weights and due dates, against a dynamic program over subsets."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.runtime.control import Control
from bnb.kernels.runtime.sets import as_sets
from bnb.problems.parallel_setups import with_due_dates
from bnb.solvers.parallel_setups import emmons
from bnb.solvers.parallel_setups.bounds import rest_bound
from bnb.solvers.parallel_setups.params import Params
from bnb.solvers.parallel_setups.transport import charge_for_time
from bnb.solvers.parallel_setups.urgent_plans import urgent_plans
from tests.constraints import reference
from tests.constraints.reference import cost, schedules, seeds, stretched
from tests.constraints.test_search import check, check_just_above
from tests.support import STRATEGIES, assert_optimal, assert_sound, encode, label, solve
from tests.weights.draws import SHAPES, draw, optimum, solved

SEARCH = {"heuristic", "shortcut", "beam", "root bound", "transport", "ng paths", "presolve"}
RULES = {"memory", "arc swap", "family order", "fixing"}
ALONE = [RULES - {rule} for rule in sorted(RULES)]
ROUTES = [set(), {"sweep"}, {"emmons"}, {"timeline"}, {"network"}]
shapes = st.sampled_from(SHAPES)


@pytest.mark.parametrize("options", [*({"strategy": each} for each in STRATEGIES), {"threads": 2}])
@given(shapes, seeds)
def test_the_whole_solver(options, shape, seed):
    check(solved(shape, seed), **options)


@pytest.mark.parametrize("without", ALONE + ROUTES, ids=label)
@given(shapes, seeds)
def test_the_search_alone(without, shape, seed):
    check(solved(shape, seed), SEARCH | without)
    check_just_above(solved(shape, seed), SEARCH | without)


@pytest.mark.parametrize("stage", ["transport", "ng paths", "presolve"])
@settings(max_examples=40)
@given(shapes, seeds)
def test_the_stages_for_larger_instances(stage, shape, seed):
    check_just_above(solved(shape, seed), SEARCH - {stage})


@pytest.mark.parametrize("shape", SHAPES)
def test_nine_to_eleven_jobs(shape):
    """A fault in a dominance table can pass every smaller instance."""
    for seed, n_jobs in enumerate(
        {"one machine": [11] * 8, "constraints": [9]}.get(shape, [9, 10])
    ):
        for without in (SEARCH, SEARCH | {"sweep"}):
            check(solved(shape, seed, n_jobs), without)
            check_just_above(solved(shape, seed, n_jobs), without)


@settings(max_examples=30)
@given(shapes, seeds)
def test_fine_times_and_timestamps_change_nothing(shape, seed):
    check_just_above(case := stretched(draw(shape, seed, 5)), SEARCH)
    check(case)


@settings(max_examples=40)
@given(shapes, seeds, st.integers(0, 10**6))
def test_a_long_job_and_a_late_one_are_presolved(shape, seed, extra):
    data = draw(shape, seed, 5)
    data["processing" if seed % 2 else "release"][0] += extra
    check((data, optimum(data)), SEARCH - {"presolve"})


@given(shapes, seeds)
def test_the_bounds_without_a_search(shape, seed):
    data, best = solved(shape, seed)
    if best is not None:
        instance = bnb.from_dict(data)
        assert list(bounds := bnb.lower_bounds(instance)) == ["EEI"]
        assert bounds["EEI"] <= best[0]
        assert_sound(instance, solve(instance, {"shortcut", "root bound"}, node_limit=0), best[0])


def test_smiths_rule_needs_no_search():
    drawn = with_due_dates(3000)
    instance = bnb.ParallelSetups(1, drawn.release, drawn.processing, weight=drawn.weight)
    order = (drawn.processing / drawn.weight).argsort()
    best = drawn.weight[order] @ drawn.processing[order].cumsum()
    assert_optimal(instance, bnb.solve(instance, node_limit=0), best)
    assert bnb.lower_bounds(instance) == {"EEI": best}


@pytest.mark.parametrize("nights", [False, True])
def test_the_transport_comes_close_on_many_jobs(nights):
    data = with_due_dates(700, 4, spread=0.3).to_dict()
    if nights:
        data["breaks"] = [[(day * 1500 + 1000, day * 1500 + 1500) for day in range(12)]] * 4
    encoding = encode(bnb.from_dict(data))
    plan = next(urgent_plans(encoding, Params(), encoding.due))
    lengths = rest_bound(encoding.shop, Control()).lengths
    bound = charge_for_time(encoding, encoding.shop, lengths, plan, Control()).bound
    cost = bnb.solve(encoding.instance, gap=0.1).objective
    assert 0.9 * cost < encoding.scale.true_cost(bound) < cost


@given(seeds)
def test_one_optimal_order_obeys_all_of_emmons_rules(seed):
    data, (best, _) = solved("one machine", seed)
    encoding = encode(bnb.from_dict(data))
    pairs = emmons.predecessors(encoding).T.nonzero()
    ordered = data | {"precedence": np.column_stack(pairs).tolist()}
    assert reference.optimum(ordered)[0] == best


def test_families_survive_pickling():
    encoding = encode(with_due_dates(12))
    families = Families(encoding.shop, True, as_sets(emmons.predecessors(encoding)))
    copy = pickle.loads(pickle.dumps(families))
    assert copy.space == families.space != Families(encoding.shop).space
    assert (copy.never_followed() == families.never_followed()).all()


@settings(max_examples=40)
@given(shapes, seeds, st.booleans())
def test_a_prune_hook_sees_every_schedule(shape, seed, order_free):
    def refused(row):
        return row[0] == 1 and row[3] > limit

    data = draw(shape, seed, 4)
    limit = data["release"][1] + data["processing"][1] + seed % 5
    allowed = [rows for rows in schedules(data) if not any(map(refused, rows))]
    costs = [cost(data, rows) for rows in allowed]
    result = solve(
        bnb.from_dict(data),
        {"heuristic", "shortcut"},
        prune=lambda node: any(map(refused, node.operations[-1:])),
        order_free=order_free,
    )
    assert result.objective == min(costs, default=None)


def test_a_bound_hook_deals_in_the_users_costs():
    data = with_due_dates(9, 2, longest_setup=9).to_dict()
    best = bnb.solve(bnb.from_dict(data)).objective
    instance = bnb.from_dict(data | {"weight": [50 * weight for weight in data["weight"]]})
    seen = []

    def bound(node):
        seen.append(node.bound)
        return 50 * best

    assert_optimal(instance, solve(instance, SEARCH, bound=bound), 50 * best)
    assert max(seen) > 25 * best
    assert not any(bound % 50 for bound in seen)


def test_short_runs_on_a_checkpoint_finish(tmp_path):
    instance = with_due_dates(25, 3, longest_setup=20)
    best, bounds = bnb.solve(instance).objective, []
    while best not in bounds:
        result = bnb.solve(instance, node_limit=30, checkpoint=tmp_path / "run")
        assert_sound(instance, result, best)
        bounds.append(result.lower_bound)
        assert len(bounds) < 200
    assert len(bounds) > 1
    other = instance.replace(weight=[1] * 25)
    with pytest.raises(ValueError, match="instance"):
        bnb.solve(other, checkpoint=tmp_path / "run")
