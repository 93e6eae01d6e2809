"""Weights, due dates and absent setups, as users give and see them."""

import json
import pickle
import tracemalloc

import numpy as np
import pytest

import bnb
from bnb.cli import main
from bnb.problems.parallel_setups import with_due_dates
from tests.support import assert_optimal

TIMES = {"machines": 1, "release": [0, 1, 0], "processing": [4, 2, 3]}
SCHEDULE = [(0, 0, 0, 4), (1, 0, 4, 6), (2, 0, 6, 9)]


@pytest.mark.parametrize(
    ("fields", "cost", "name"),
    [
        ({}, 19, "total completion time"),
        ({"weight": [2, 0, 1]}, 17, "total weighted completion time"),
        ({"due": [5, 5, 5]}, 5, "total tardiness"),
        ({"weight": [2, 3, 1], "due": [5, 5, 5]}, 7, "total weighted tardiness"),
    ],
)
def test_the_four_objectives(fields, cost, name):
    instance = bnb.ParallelSetups(**TIMES, **fields)
    assert (instance.evaluate(SCHEDULE[::-1]), instance._objective) == (cost, name)
    assert instance.to_dict() == {"problem": "parallel-setups", **TIMES, **fields}
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_weights_are_not_due_dates():
    assert bnb.ParallelSetups(**TIMES, weight=[1] * 3) != bnb.ParallelSetups(**TIMES, due=[1] * 3)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"weight": [1, -1, 1]}, "weight of job 1 must be at least 0, not -1"),
        ({"weight": [1, 1, 0.5]}, "weight of job 2 must be an integer, not 0.5"),
        ({"weight": [1, 1]}, "weight has 2 values for 3 jobs"),
        ({"due": [1, None, 1]}, "due of job 1 must be an integer, not None"),
        ({"due": 7}, "due must be a sequence"),
        ({"weight": [2**53] * 3}, "release, processing and weight: too large"),
        ({"weight": [2**40] * 3, "available": [2**20]}, "available, .*: too large"),
    ],
)
def test_bad_input_names_its_cause(fields, message):
    with pytest.raises(bnb.InstanceError, match=message):
        bnb.ParallelSetups(**TIMES, **fields)


def test_only_the_weighted_sum_can_overflow():
    now, weight = 2**50, [2**30, 3, 2**31]
    release, due = [now, now + 1, now], [now + 5, now, now + 3]
    instance = bnb.ParallelSetups(1, release, [4, 2, 3], weight=weight, due=due)
    assert_optimal(instance, bnb.solve(instance), 2 * 2**30 + 9 * 3)
    instance = bnb.ParallelSetups(1, [0] * 300, [2**48] * 200 + [0] * 100, weight=[0] * 299 + [1])
    assert_optimal(instance, bnb.solve(instance), 0)


@pytest.mark.parametrize(
    "fields", [{"weight": [0, 0, 0]}, {"due": [4, 6, 9]}, {"due": [2**56] * 3}]
)
def test_an_optimum_of_zero(fields):
    instance = bnb.ParallelSetups(**TIMES, **fields)
    assert_optimal(instance, result := bnb.solve(instance), 0)
    assert result.gap == 0


def test_no_jobs():
    assert bnb.solve(bnb.ParallelSetups(2, [], [], weight=[], due=[])).objective == 0


@pytest.mark.parametrize("field", ["weight", "due"])
def test_the_papers_method_refuses_them(field):
    with pytest.raises(ValueError, match=f"'nessah' does not take {field}"):
        bnb.solve(bnb.ParallelSetups(**TIMES, **{field: [1, 2, 3]}), method="nessah")


def test_the_papers_method_needs_no_setups():
    assert bnb.solve(bnb.ParallelSetups(**TIMES), method="nessah").objective == 17


@pytest.mark.resources
def test_many_jobs_need_no_matrix():
    tracemalloc.start()
    instance = with_due_dates(70_000, 8, spread=0.5)
    result = bnb.solve(instance, gap=0.05)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.stop_reason, instance.evaluate(result.schedule)) == ("gap", result.objective)
    assert peak < 1000 * instance.n_jobs


def test_the_generator_follows_the_factor_and_the_range():
    instance = with_due_dates(2000, 4, tardiness_factor=0.4, due_range=0.2)
    shares = instance.due / (instance.processing.sum() / 4)
    assert np.allclose([shares.min(), shares.max()], [0.5, 0.7], atol=0.01)
    assert (instance.setup, instance.release.max(), instance.weight.max()) == (None, 0, 10)


def test_the_summary_lists_the_late_jobs(tmp_path, capsys):
    fields = {"names": ["cut", "big drill", "paint"], "weight": [9, 1, 2], "due": [4, 5.5, 6]}
    (path := tmp_path / "shop.json").write_text(json.dumps(TIMES | fields))
    assert main(["solve", str(path), "--scale", "2"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert "objective    5.5 (total weighted tardiness)" in lines
    assert "late         2 jobs: big drill by 3.5, paint by 1" in lines


def test_a_file_with_a_fractional_weight_is_refused(tmp_path):
    (path := tmp_path / "shop.json").write_text(json.dumps(TIMES | {"weight": [1, 1.5, 1]}))
    with pytest.raises(bnb.InstanceError, match=r"weight\[1\]: expected a whole number"):
        bnb.read(path, scale=2)
