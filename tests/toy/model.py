"""The model file of a fifth problem: one machine, with releases, and a penalty on each end."""

from typing import Annotated

import numpy as np

from bnb.problems import validation
from bnb.problems.description import PROCESSING, RELEASE, Column, Option, Seed, generator
from bnb.problems.instance import Instance


class Toy(Instance):
    problem = "toy"
    _objective = "total penalty"
    _fields = ("release", "processing", "penalty")
    _columns = RELEASE, PROCESSING, Column("penalty", "penalty fine")

    def __init__(self, release, processing, penalty, names=None):
        given = zip(self._fields, (release, processing, penalty), strict=True)
        fields = {field: validation.times(field, values, len(release)) for field, values in given}
        self._freeze(len(release), 1, names, **fields)

    def _lengths(self, table):
        return self.processing[table.job]

    def _arrivals(self, table):
        return self.release[table.job]

    def _cost(self, table):
        return int(table.end @ self.penalty[table.job])

    def _waits(self, table):
        return {"in transit": table._replace(start=0 * table.start, end=self._arrivals(table))}


@generator("toy", "for the tests")
def uniform(n_jobs: int, top: Annotated[int, Option("the largest value", 1)] = 9, seed: Seed = 0):
    return Toy(*np.random.default_rng(seed).integers(0, top, (3, n_jobs), endpoint=True))
