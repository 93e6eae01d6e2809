"""The solver of the fifth problem."""

import numpy as np
from toy_tree import ToyTree

from bnb.engine.pipeline import Stage
from bnb.solvers.encoding import Encoding, in_parallel, plan_of
from bnb.solvers.solver import Bound, Solver


class ToyEncoding(Encoding):
    def timetable(self, plan):
        release, length = self.instance.release[plan[:, 0]], self.instance.processing[plan[:, 0]]
        ends = length.cumsum() + np.maximum.accumulate(release + length - length.cumsum())
        return in_parallel(plan, ends, self.instance.processing)

    def cost(self, plan):
        return self.instance._cost(self.timetable(plan))


def named_bounds(instance):
    earliest = instance.release + instance.processing
    return {"alone": Bound(lambda: int(earliest @ instance.penalty))}


class ToySolver(Solver):
    encode, bounds = ToyEncoding, named_bounds

    def stages(self):
        instance = self.encoding.instance
        self.run.offer(plan_of(instance.release.argsort()))
        self.run.raise_bound(named_bounds(instance)["alone"].compute())
        yield Stage("search", self.run.prove, ToyTree(instance))
