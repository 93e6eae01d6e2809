"""Good schedules under a prune hook, found by asking the hook and nothing else."""

import random
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from bnb.engine.run import Run
from bnb.kernels.runtime.control import INFINITE
from bnb.solvers.encoding import Plan
from bnb.solvers.prefixes import PrefixCheck, common_prefix

# Plans costed in one call. Offers come while the bound is still to be raised, so they get fewer.
OFFER_TRIALS, PERTURB_TRIALS = 10_000, 40_000
MAX_CELLS = 2**21  # jobs in all the plans ranked at once, so that they take 16 MB at most
MAX_MOVES = 400  # moves tried at one refusal
PERTURB_MOVES = 3  # enough to leave a local optimum, and few enough to stay near it
REACH = 25  # places that a descent moves a job
LONGEST_BLOCK = 2  # jobs tied by a precedence move best together


class Repair:
    """Changes a refused plan until the hook passes all its prefixes, then improves it."""

    def __init__(self, prefixes: PrefixCheck, seed: int, improves: bool) -> None:
        self.prefixes, self.encoding, self.random = prefixes, prefixes.encoding, random.Random(seed)
        self.latest: Plan | None = None
        self.improves, self.trials = improves, 0

    def adopt(self, run: Run, plan: Plan, repair: bool = True) -> None:
        """Record the plan if it passes, or else the best that can be made of it."""
        self.latest = plan = self.encoding.canonical(plan)
        if self._passed(run, plan, 0) == len(plan):
            run.record(self.encoding.cost(plan), plan.copy())
        elif repair:
            self._repair(run, plan, OFFER_TRIALS)

    def perturb(self, run: Run) -> None:
        """Try again from a few random changes to the incumbent."""
        plan = self.latest if run.best is None else run.best
        if plan is not None:
            for _ in range(PERTURB_MOVES):
                source, target = self.random.randrange(len(plan)), self.random.randrange(len(plan))
                plan = _moved(plan, source, 1, target)
            for _, changed in self._ranked(run, [plan]):
                self._repair(run, changed, PERTURB_TRIALS)

    def _repair(self, run: Run, plan: Plan, trials: int) -> None:
        if self.improves:
            self.trials = min(len(plan) ** 3, trials)
            allowed = self._make_allowed(run, plan)
            if allowed is not None:
                self._descend(run, allowed)

    def _make_allowed(self, run: Run, plan: Plan) -> Plan | None:
        """Push the first refusal further on, by the cheapest move that does so."""
        passed = self._passed(run, plan, 0)
        while passed < len(plan):
            # The job at the refusal may be too early or too late, or another may belong there.
            moves = [(passed, other) for other in range(len(plan)) if other != passed]
            moves += [(other, passed) for other in range(len(plan)) if abs(other - passed) > 1]
            moves.sort(key=lambda move: abs(move[0] - move[1]))
            trials = (_moved(plan, source, 1, target) for source, target in moves[:MAX_MOVES])
            ranked = self._ranked(run, chain(trials, self._reassigned(plan, passed)))
            if self.trials <= 0 or not ranked:
                return None
            for _, trial in ranked:
                reached = self._passed(run, trial, min(passed, common_prefix(plan, trial)))
                if reached > passed:
                    break
            else:
                trial = self.random.choice(ranked)[1]
                reached = self._passed(run, trial, 0)
            plan, passed = trial, reached
        return plan

    def _descend(self, run: Run, plan: Plan) -> None:
        cost, idle, place = self.encoding.cost(plan), 0, 0
        run.record(cost, plan)
        while idle < len(plan) and self.trials > 0:
            idle, place = idle + 1, (place + 1) % len(plan)
            for trial_cost, trial in self._ranked(run, self._neighbours(plan, place)):
                if trial_cost >= cost:
                    break
                if self._passed(run, trial, common_prefix(plan, trial)) == len(plan):
                    cost, plan, idle = trial_cost, trial, 0
                    run.record(cost, plan)
                    break

    def _neighbours(self, plan: Plan, place: int) -> Iterator[Plan]:
        for other in range(max(place - REACH, 0), min(place + REACH + 1, len(plan))):
            for length in range(1, LONGEST_BLOCK + 1):
                if other != place and max(other, place) + length <= len(plan):
                    yield _moved(plan, place, length, other)
            if other > place + 1:
                swapped = plan.copy()
                swapped[place, 0], swapped[other, 0] = plan[other, 0], plan[place, 0]
                yield swapped
        yield from self._reassigned(plan, place)

    def _reassigned(self, plan: Plan, place: int) -> Iterator[Plan]:
        for machine in np.unique(plan[:, 1])[:REACH]:
            if machine != plan[place, 1]:
                changed = plan.copy()
                changed[place, 1] = machine
                yield changed

    def _ranked(self, run: Run, plans: Iterable[Plan]) -> list[tuple[int, Plan]]:
        """Those that obey the declared constraints, the cheapest first."""
        costed = []
        for plan in islice(plans, MAX_CELLS // self.encoding.instance.n_jobs + 1):
            run.control.check()
            self.trials -= 1
            if (cost := self.encoding.cost(plan)) < INFINITE:
                costed.append((cost, self.encoding.canonical(plan)))
        return sorted(costed, key=itemgetter(0))

    def _passed(self, run: Run, plan: Plan, known: int) -> int:
        """How many of a plan's prefixes pass, given that the first `known` do."""
        refused = self.prefixes.refusal(plan, known, int(run.lower_bound), patience=0)
        return len(plan) if refused is None else refused - 1


def _moved(plan: Plan, source: int, length: int, target: int) -> Plan:
    """The plan with `length` rows taken from `source` and put back to begin at `target`."""
    moved = plan.copy()
    if target < source:
        moved[target + length : source + length] = plan[target:source]
    else:
        moved[source:target] = plan[source + length : target + length]
    moved[target : target + length] = plan[source : source + length]
    return moved
