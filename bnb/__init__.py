"""Exact scheduling by branch and bound.

The names in `__all__` are the public interface. Every submodule is internal.
"""

from bnb._version import __version__
from bnb.api import lower_bounds, solve
from bnb.batch import solve_many
from bnb.engine.custom import Problem, StateNode
from bnb.engine.hooks import BoundHook, PruneHook
from bnb.engine.result import HookStats, Progress, Result, Solution, Stats, Status, StopReason
from bnb.files.reader import read
from bnb.own.compiled_problem import CompiledProblem
from bnb.plots import plot_gantt, plot_progress
from bnb.problems import from_dict
from bnb.problems.flowshop import Flowshop
from bnb.problems.heads_tails import HeadsTails
from bnb.problems.instance import Instance
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.schedule import Node, Operation
from bnb.problems.unit_delay import UnitDelay
from bnb.problems.validation import InstanceError

__all__ = [
    "BoundHook",
    "CompiledProblem",
    "Flowshop",
    "HeadsTails",
    "HookStats",
    "Instance",
    "InstanceError",
    "Node",
    "Operation",
    "ParallelSetups",
    "Problem",
    "Progress",
    "PruneHook",
    "Result",
    "Solution",
    "StateNode",
    "Stats",
    "Status",
    "StopReason",
    "UnitDelay",
    "__version__",
    "from_dict",
    "lower_bounds",
    "plot_gantt",
    "plot_progress",
    "read",
    "solve",
    "solve_many",
]
