"""The solver of each problem."""

from collections.abc import Set
from enum import Enum
from functools import cache
from pkgutil import resolve_name
from typing import Any

from bnb.engine.options import Options
from bnb.problems.flowshop import Flowshop
from bnb.problems.heads_tails import HeadsTails
from bnb.problems.instance import Instance
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.unit_delay import UnitDelay
from bnb.solvers.hooked.run import HookedRun
from bnb.solvers.parts import ReducingRun
from bnb.solvers.run import PlanRun
from bnb.solvers.solver import Solver

# By name, so that a program loads only the kernels that it uses.
SOLVERS = {
    Flowshop.problem: "bnb.solvers.flowshop.solver:FlowshopSolver",
    HeadsTails.problem: "bnb.solvers.heads_tails.solver:HeadsTailsSolver",
    ParallelSetups.problem: "bnb.solvers.parallel_setups.solver:ParallelSetupsSolver",
    UnitDelay.problem: "bnb.solvers.unit_delay.solver:UnitDelaySolver",
}
_load = cache(resolve_name)


def solver_for(instance: Instance) -> type[Solver[Any]]:
    solver: type[Solver[Any]] = _load(SOLVERS[instance.problem])
    return solver


def start(instance: Instance, options: Options, without: Set[Enum] = frozenset()) -> PlanRun:
    """A run that has yet to be executed."""
    kind = ReducingRun if options.prune is None else HookedRun
    return kind(solver_for, instance, options, without)
