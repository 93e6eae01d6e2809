"""What presolve makes of an instance: parts that are easier, and can be solved one by one."""

from collections.abc import Sequence
from typing import NamedTuple

from bnb.kernels.arrays import Indices
from bnb.problems.instance import Instance


class Part(NamedTuple):
    instance: Instance  # in the times of the whole one's encoding
    jobs: Indices  # its jobs' numbers in the whole one


class Reduction(NamedTuple):
    """A schedule below the cutoff costs at least the parts' optima and the constant together.

    Their plans, one after another, are a plan of the whole. It need not cost as little: the solver
    then goes on with its other stages.
    """

    parts: Sequence[Part]
    constant: int = 0
