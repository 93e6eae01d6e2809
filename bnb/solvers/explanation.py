"""Says why a run has found no schedule, by further runs on fewer constraints."""

import math
from collections.abc import Callable

from bnb.engine.options import Options
from bnb.engine.run import Run
from bnb.problems.constraints import Constraints
from bnb.problems.instance import Instance
from bnb.solvers.constraints.conflict import explain, find_conflict

BY_THE_HOOK = (
    "The prune hook refuses every schedule. A hook sees only schedules in which each job starts as "
    "early as it can, so it cannot make one wait: declare that with available or breaks."
)
LEAST_WORK = 500_000  # nodes times jobs, for each trial: a fraction of a second


class Explainer:
    """`start` makes a run. Its trials count against the limits of the run that it explains."""

    def __init__(
        self, run: Run, instance: Instance, start: Callable[[Instance, Options], Run]
    ) -> None:
        self.run, self.instance, self.start = run, instance, start
        self.nodes = max(2 * run.nodes, LEAST_WORK // max(instance.n_jobs, 1))

    def explanation(self) -> str:
        constraints = self.instance._constraints
        if self.run.options.prune is not None:
            is_feasible = not constraints.in_force or self._is_feasible(constraints)
            if is_feasible is None:
                return f"Either the constraints cannot all hold, or this is why. {BY_THE_HOOK}"
            if is_feasible:
                return BY_THE_HOOK
        conflict, dates = find_conflict(constraints, self._is_feasible), self.instance._dates
        return explain(constraints, conflict, str if dates is None else dates.text)

    def is_set(self) -> bool:
        """As the trials' stop event."""
        stop = self.run.options.stop
        return self.run.control.error is not None or (stop is not None and stop.is_set())

    def _is_feasible(self, constraints: Constraints) -> bool | None:
        run = self.run
        if self.is_set() or run.seconds_left() <= 0:
            return None
        options = Options(
            time_limit=max(run.seconds_left(), 0),
            node_limit=max(min(self.nodes, run.nodes_left()), 0),
            gap=math.inf,
            memory_limit=run.options.memory_limit,
            stop=self,
        )
        trial = self.start(self.instance._under(constraints), options)
        trial.try_out()
        run.nodes += trial.nodes
        if trial.control.error is not None:
            run.control.fail(trial.control.error)
        return True if trial.best is not None else False if trial.exhausted else None
