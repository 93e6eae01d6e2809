"""Data frames, in and out."""

import pickle
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import polars as pl
import pytest

import bnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
libraries = pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])

ROWS = [[0, 1, 1], [5, 0, 1], [9, 4, 0]]
TIMES = 1, [0] * 3, [4, 3, 6]


@libraries
def test_a_frame_is_read_as_a_table(library):
    jobs = {
        "Order": ["a", "b"],
        "colour": ["x", "y"],
        "duration": [timedelta(hours=1.5), timedelta(minutes=20)],
        "release": np.array([0.1, 0], np.float32),
        "deadline": [None, datetime(2025, 3, 4, 1)],
        "predecessors": [["b"], []],
    }
    setups = library.DataFrame({"from": ["x", "y"], "to": ["y", "x"], "setup": [7, 9]})
    options = {"machines": 2, "origin": "2025-03-03", "unit": "min", "scale": 10}
    rules = {"deadline": [None, 15000], "precedence": [(1, 0)]}
    expected = bnb.ParallelSetups(2, [1, 0], [900, 200], [[0, 70], [90, 0]], ["a", "b"], **rules)
    assert bnb.read(library.DataFrame(jobs), setups=setups, **options) == expected


@libraries
def test_a_fault_in_a_frame_is_named(library):
    with pytest.raises(bnb.InstanceError, match=r"the data frame: row 1, column 1 \(p2\).*empty"):
        bnb.read(library.DataFrame({"p1": [1, 2], "p2": [3, None]}))


def test_an_index_names_the_jobs():
    shop = bnb.Flowshop([1, 2], [3, 4], names=["a", "b"])
    frame = pd.DataFrame([[1, 3], [2, 4]], index=["a", "b"])
    assert bnb.read(frame, problem="flowshop") == shop
    assert bnb.read(frame.set_axis(["M1", "M2"], axis=1).T) == shop
    jobs = pd.DataFrame({"p": [4, 3]}, index=["a", "b"])
    setups = pd.DataFrame([[0, 2], [5, 0]], index=["b", "a"], columns=["b", "a"])
    assert bnb.read(jobs, machines=1, setups=setups).setup.tolist() == [[0, 5], [2, 0]]


@pytest.mark.parametrize("frame", [pd.DataFrame(ROWS), pl.DataFrame(ROWS, orient="row")])
def test_a_frame_as_a_matrix_goes_by_rows(frame):
    assert bnb.ParallelSetups(*TIMES, frame).setup.tolist() == ROWS
    assert bnb.read(pd.DataFrame({"p": TIMES[2]}), machines=1, setups=frame).setup.tolist() == ROWS


def test_a_sorted_frame_keeps_its_setups():
    jobs, setups = pd.DataFrame({"p": TIMES[2]}), pd.DataFrame(ROWS)
    expected = [[0, 5, 1], [1, 0, 1], [4, 9, 0]]
    for frame, options in (jobs.join(setups), {}), (jobs, {"setups": setups.loc[[2, 0, 1]]}):
        instance = bnb.read(frame.sort_values("p"), machines=1, **options)
        assert (instance.names, instance.setup.tolist()) == (("1", "0", "2"), expected)


def test_a_frames_timedeltas_are_exact():
    frame = pd.DataFrame({"p1": [timedelta(milliseconds=1500)], "p2": [timedelta(days=1)]})
    assert bnb.read(frame, unit="ms") == bnb.Flowshop([1500], [86_400_000])


def test_a_matrix_whose_labels_are_in_another_order_is_refused():
    for index, names in ((list("bac"), None), (list("abc"), list("cab"))):
        with pytest.raises(bnb.InstanceError, match="in the order of the jobs"):
            bnb.ParallelSetups(*TIMES, pd.DataFrame(ROWS, index, list("abc")), names)


@libraries
def test_a_frame_is_a_column_only_if_it_has_one(library):
    assert bnb.UnitDelay(library.DataFrame({"x": [5, 6, 7]})).delay.tolist() == [5, 6, 7]
    with pytest.raises(bnb.InstanceError, match="delay must be one column, not a frame of 2"):
        bnb.UnitDelay(library.DataFrame({"x": [5], "y": [6]}))


@pytest.mark.parametrize("unit", ["s", "ns"])
def test_timedeltas_are_no_integers(unit):
    with pytest.raises(bnb.InstanceError, match="delay of job 0 must be an integer"):
        bnb.UnitDelay(np.array([1, 2], f"m8[{unit}]"))


@libraries
def test_a_result_gives_a_frame(library):
    shop = bnb.Flowshop([4, 1], [3, 2], names=["axle", "cam"])
    result = pickle.loads(pickle.dumps(bnb.solve(shop)))
    frame = result.to_frame(library.__name__)
    assert isinstance(frame, library.DataFrame)
    assert list(frame.columns) == ["job", "name", "machine", "start", "end"]
    assert list(frame["name"]) == ["cam", "axle", "cam", "axle"]
    assert bnb.solve(shop, initial=frame, time_limit=0).objective == result.objective
