"""Good schedules under a prune hook, found by asking the hook and nothing else."""

import random
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import itemgetter

import numpy as np

from bnb.engine.run import Run
from bnb.kernels.runtime.control import INFINITE
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.prefixes import PrefixCheck, common_prefix

# Plans costed in one call. Offers come while the bound is still to be raised, so they get fewer.
OFFER_TRIALS, PERTURB_TRIALS = 30_000, 100_000
MAX_CELLS = 2**21  # jobs in all the plans ranked at once, so that they take 16 MB at most
BUILD_CELLS = 2**22  # jobs in all the further plans that are tried while there is no schedule
STUCK_CELLS = 2**24  # jobs in all the plans that may fail to get any further: about a second
MAX_MOVES = 400  # moves tried at one refusal
PERTURB_MOVES = 4  # enough to leave a local optimum, and few enough to stay near it
DRAG_TRIALS = 4  # that it costs to show the hook a whole plan
REACH = 25  # places that a descent moves a job
LONGEST_BLOCK = 3  # jobs tied by a precedence, or by short setups, move best together


class Repair:
    """Changes a refused plan until the hook passes all its prefixes, then improves it."""

    def __init__(self, prefixes: PrefixCheck, seed: int, improves: bool) -> None:
        self.prefixes, self.encoding, self.random = prefixes, prefixes.encoding, random.Random(seed)
        self.latest: Plan | None = None
        self.repaired = plan_of([])  # if it is offered again, the incumbent gets its trials
        self.improves, self.trials, self.spare_trials = improves, 0, 0

    def adopt(self, run: Run, plan: Plan, trials: int, patience: float = 0) -> bool:
        """Record a plan if it passes, or else the best that so many trials make of it."""
        self.latest = plan = self.encoding.canonical(plan)
        if self.prefixes.refusal(plan, 0, int(run.lower_bound), patience) is None:
            run.record(self.encoding.cost(plan), plan.copy())
            return True
        if trials:
            is_repeat = run.best is not None and np.array_equal(plan, self.repaired)
            self.repaired = plan
            self._repair(run, run.best if is_repeat else plan, trials)
        return False

    def perturb(self, run: Run) -> None:
        """Try again from a few random changes to the incumbent."""
        plan = self.latest if run.best is None else run.best
        if plan is not None:
            for _ in range(PERTURB_MOVES):
                source, target = self.random.randrange(len(plan)), self.random.randrange(len(plan))
                plan = _moved(plan, source, target)
            for _, changed in self._ranked(run, [plan]):
                self._repair(run, changed, PERTURB_TRIALS)

    def _repair(self, run: Run, plan: Plan, trials: int) -> None:
        if self.improves:
            self.trials = min(len(plan) ** 3, trials)
            self.spare_trials = BUILD_CELLS // len(plan) if run.best is None else 0
            allowed = self._make_allowed(run, plan)
            if allowed is not None:
                self._descend(run, allowed)

    def _make_allowed(self, run: Run, plan: Plan) -> Plan | None:
        """Push the first refusal further on, by the cheapest move that does so."""
        passed, furthest, last_trial = self._passed(run, plan, 0), -1, 0
        while passed < len(plan):
            if passed > furthest:
                furthest, last_trial = passed, max(self.trials - STUCK_CELLS // len(plan), 0)
            # The job at the refusal may be too early or too late, or another may belong there.
            moves = [(passed, other) for other in range(len(plan)) if other != passed]
            moves += [(other, passed) for other in range(len(plan)) if abs(other - passed) > 1]
            moves.sort(key=lambda move: abs(move[0] - move[1]))
            trials = (_moved(plan, source, target) for source, target in moves[:MAX_MOVES])
            nearby = chain(trials, self._reassigned(plan, passed)) if self.trials > 0 else iter(())
            ranked, tried = (trial for _, trial in self._ranked(run, nearby)), list[Plan]()
            for trial in chain(ranked, self._substituted(run, plan, passed)):
                if len(tried) < MAX_MOVES:
                    tried.append(trial)
                reached = self._passed(run, trial, min(passed, common_prefix(plan, trial)))
                if reached > passed:
                    break
            else:
                if self.trials <= last_trial or not tried:
                    return None
                trial = self.random.choice(tried)
                reached = self._passed(run, trial, 0)
            plan, passed = trial, reached
        return plan

    def _substituted(self, run: Run, plan: Plan, place: int) -> Iterator[Plan]:
        """Each later job in turn takes the place: so a hook that wants one there gets it."""
        for other in range(place, len(plan)):
            for machine in {plan[place, 1], plan[other, 1]}:
                if self.trials + self.spare_trials <= 0:
                    return
                trial = _moved(plan, other, place)
                trial[place, 1] = machine
                yield from (each for _, each in self._ranked(run, [trial]))

    def _descend(self, run: Run, plan: Plan) -> None:
        idle, place = 0, 0
        run.record(self.encoding.cost(plan), plan)
        while idle < len(plan) and self.trials > 0:
            idle, place = idle + 1, (place + 1) % len(plan)
            if (better := self._improved(run, plan, place)) is not None:
                plan, idle = better, 0
                run.record(self.encoding.cost(plan), plan)

    def _improved(self, run: Run, plan: Plan, place: int) -> Plan | None:
        cost, is_held_back = self.encoding.cost(plan), False
        for trial_cost, trial in self._ranked(run, self._neighbours(plan, place)):
            if trial_cost >= cost:
                break
            if self._passed(run, trial, common_prefix(plan, trial)) == len(plan):
                return trial
            is_held_back = True
        steps = (-1, 1) if is_held_back else ()
        dragged = (each for step in steps for each in self._dragged(run, plan, place, step))
        least, best = min(dragged, key=itemgetter(0), default=(cost, plan))
        return best if least < cost else None

    def _dragged(self, run: Run, plan: Plan, place: int, step: int) -> Iterator[tuple[int, Plan]]:
        """A job moves ever further, and takes along each that the hook will not let it pass."""
        shown = plan
        for other in range(place + step, place + step * REACH, step):
            if not 0 <= other < len(plan):
                return
            for cost, trial in self._ranked(run, [moved := _moved(plan, other, place)]):
                self.trials -= DRAG_TRIALS
                if self._passed(run, trial, common_prefix(shown, trial)) == len(plan):
                    plan, shown, place = moved, trial, place + step
                    yield cost, trial

    def _neighbours(self, plan: Plan, place: int) -> Iterator[Plan]:
        """A machine's next few jobs go beside another job, on its machine. Or two jobs swap."""
        own = place + np.flatnonzero(plan[place:, 1] == plan[place, 1])[:LONGEST_BLOCK]
        for length in range(1, len(own) + 1):
            block, rest = plan[own[:length]], np.delete(plan, own[:length], axis=0)
            for other in range(max(place - REACH, 0), min(place + REACH, len(rest)) + 1):
                if len(rest):
                    block[:, 1] = rest[min(other, len(rest) - 1), 1]
                yield np.concatenate([rest[:other], block, rest[other:]])
        for other in range(place + 1, min(place + REACH + 1, len(plan))):
            swapped = plan.copy()
            swapped[place, 0], swapped[other, 0] = plan[other, 0], plan[place, 0]
            yield swapped
        yield from self._reassigned(plan, place)

    def _reassigned(self, plan: Plan, place: int) -> Iterator[Plan]:
        """The job on another machine; and the two machines' work from there on, exchanged."""
        own, later = plan[place, 1], plan[place:, 1]
        for step in range(1, min(self.encoding.n_machines, REACH)):
            other = (own + step) % self.encoding.n_machines
            moved, exchanged = plan.copy(), plan.copy()
            moved[place, 1] = other
            exchanged[place:, 1] = np.where(
                later == own, other, np.where(later == other, own, later)
            )
            yield from (moved, exchanged)

    def _ranked(self, run: Run, plans: Iterable[Plan]) -> Iterator[tuple[int, Plan]]:
        """Those that obey the declared constraints, the cheapest first."""
        costed = []
        for plan in islice(plans, MAX_CELLS // self.encoding.instance.n_jobs + 1):
            run.control.check()
            self.trials -= 1
            if (cost := self.encoding.cost(plan)) < INFINITE:
                costed.append((cost, plan))
        costed.sort(key=itemgetter(0))
        return ((cost, self.encoding.canonical(plan)) for cost, plan in costed)

    def _passed(self, run: Run, plan: Plan, known: int) -> int:
        """How many of a plan's prefixes pass, given that the first `known` do."""
        refused = self.prefixes.refusal(plan, known, int(run.lower_bound), patience=0)
        return len(plan) if refused is None else refused - 1


def _moved(plan: Plan, source: int, target: int) -> Plan:
    """The plan with the row at `source` taken out, and put back at `target`."""
    moved = plan.copy()
    if target < source:
        moved[target + 1 : source + 1] = plan[target:source]
    else:
        moved[source:target] = plan[source + 1 : target + 1]
    moved[target] = plan[source]
    return moved
