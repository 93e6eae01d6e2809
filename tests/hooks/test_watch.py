"""However a hook gets at a machine's number, that is noticed, and it gets the true one."""

import copy
import json
import pickle
import struct
from operator import itemgetter

import numpy as np
import pytest

import bnb
from bnb.kernels.schedules.operations import Watch
from bnb.solvers.encoding import plan_of
from tests.support import encode

PLAIN = bnb.Operation(job=0, machine=1, start=3, end=5)
READING = [
    lambda row: row.machine,
    lambda row: row[1],
    lambda row: row[-3],
    lambda row: row[np.int64(1)],
    lambda row: row[:2],
    lambda row: (lambda job, machine, start, end: machine)(*row),
    lambda row: row == (0, 1, 3, 5),
    lambda row: (0, 0, 9, 9) < row,  # noqa: SIM300
    lambda row: 1 in row,
    lambda row: (7,) + row,  # noqa: RUF005
    lambda row: row * 2,
    lambda row: row._asdict(),
    lambda row: row._replace(end=9),
    lambda row: "%d %d %d %d" % row,  # noqa: UP031
    lambda row: "%s %s %s %s" % row,  # noqa: UP031
    lambda row: bnb.Operation.machine.__get__(row) != 1,
    lambda row: struct.pack("4q", *row),
    lambda row: np.array([row]).tolist(),
    lambda row: pickle.loads(pickle.dumps(row)),
    *(itemgetter(1), hash, repr, str, list, tuple, max, json.dumps, copy.copy, copy.deepcopy),
    lambda row: list(reversed(row)),
]
NOT_READING = [
    lambda row: (row.job, row.start, row.end),
    lambda row: (row[0], row[2], row[-1]),
    lambda row: isinstance(row, bnb.Operation),
    len,
]


def watched():
    encoding = encode(bnb.HeadsTails(2, [3, 0], [2, 1], [0, 0]))
    encoding.watch = Watch()
    return encoding, encoding.schedule(plan_of([0], 1))[0]


@pytest.mark.parametrize("read", READING + NOT_READING)
def test_a_watched_operation_acts_as_a_plain_one(read):
    encoding, row = watched()
    assert repr(read(row)) == repr(read(PLAIN))
    assert encoding.is_told_apart == (read in READING)


def test_what_leaves_the_process_counts_as_read():
    encoding, _ = watched()
    pickle.dumps(encoding)
    assert encoding.is_told_apart
