"""The default method: local search, the fractional program and the tree take turns at a target."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from bnb.kernels.unit_delay.chains import Chains
from bnb.kernels.unit_delay.fractional import refutes
from bnb.kernels.unit_delay.guided import GuidedTree
from bnb.kernels.unit_delay.lists import Priority, list_schedule
from bnb.kernels.unit_delay.prefix import OwnedPrefix
from bnb.kernels.unit_delay.shop import Shop
from bnb.kernels.unit_delay.swaps import Swaps
from bnb.problems.run import PlanRun
from bnb.problems.schedule import Plan, plan_of
from bnb.problems.unit_delay.delays import Delays

Turns = Iterator[None]
"""Takes one turn at each step."""

# The unit of work is one arc in one step of the fractional program: a few nanoseconds.
FIRST_WORK = 1000  # for each job
SWAP_WORK = 8
CHILD_WORK = 1000  # an open node costs more in memory than in time

MAX_ROOT_ARCS = 1_000_000
MAX_NODE_ARCS = 20_000
BYTES_PER_ARC = 100  # with room to spare
MIN_ROOT_STEPS = 16
NODE_STEPS = 128

MAX_DRAWS = 50  # of schedules to show to a prune hook
MAX_TRIAL_CHILDREN = 250_000  # that one dive to the bottom leaves open


class Auto:
    def __init__(self, run: PlanRun, delays: Delays) -> None:
        self.run, self.delays, self.n_jobs = run, delays, len(delays.delay)
        self.seeds = count(run.seed)
        self.work = FIRST_WORK * self.n_jobs  # in one turn
        self.least = delays.root_bound
        """No order ends sooner. Under a prune hook the run's own bound does not promise that."""

    def solve(self) -> None:
        run = self.run
        run.raise_bound(self.least)
        if run.uses("heuristic"):
            root = OwnedPrefix(self.delays.shop(self.least))
            run.offer(plan_of(list_schedule(root, Priority.BATCHED, postpone=True)), mend=False)
        if run.restricted:
            self._solve_restricted()
        else:
            while run.lower_bound < run.cutoff:
                self._settle(run.lower_bound)

    def _settle(self, target: int) -> None:
        """Meet or refute a target. The rivals get like work, so none starves the one that can."""
        self.run.check()
        self.least = target
        rivals = [self._refute(), self._search(target)]
        if self.run.uses("heuristic"):
            rivals = [self._fit(target), *rivals, self._improve(target)]
        while True:
            for rival in rivals:
                next(rival)
                if self.run.lower_bound > target:
                    return
            self.work *= 2

    def _fit(self, target: int) -> Turns:
        """Chains succeed soon or never, so they start afresh each turn. Swaps gain by going on."""
        shop = self.delays.shop(target)
        swaps = self._chain(shop, self.work)
        while True:
            self._swap(swaps, self.work)
            yield
            if (fresh := self._chain(shop, self.work // 8)).fits:
                swaps = fresh

    def _improve(self, target: int) -> Turns:
        """Bisect towards the target from above, in case it is neither met nor refuted in time."""
        missed = target
        while True:
            looser = (missed + self.run.cutoff) // 2
            if looser <= missed:
                missed = target
                yield
                continue
            swaps = self._chain(self.delays.shop(looser), self.work // 8)
            if not self._swap(swaps, self.work // 2):
                missed = looser
                yield

    def _solve_restricted(self) -> None:
        """One search of every order, after three ever dearer ways to one that the hook passes."""
        run = self.run
        self.work *= 4
        next(self._refute())
        tree = self._tree(self.delays.shop(self.least))
        if run.uses("heuristic") and run.first_time("draws"):
            refused = self._draw()
            if self.n_jobs**2 <= MAX_TRIAL_CHILDREN:
                run.open(tree).advance(4 * self.n_jobs)
            with run.phase("repair"):
                run.offer(refused)
        run.search(tree)

    def _draw(self) -> Plan:
        """Show the hook some of the many optimal schedules that most instances have."""
        random = np.random.default_rng(self.run.seed)
        for _ in range(min(self.n_jobs, MAX_DRAWS)):
            shop = self.delays.shop(self.least, ties=random.permutation(self.n_jobs))
            swaps = self._chain(shop, self.work)
            if not self._swap(swaps, 8 * self.work):
                break
        return plan_of(swaps.order())

    def _chain(self, shop: Shop, work: int) -> Swaps:
        """Run ejection chains, and set swaps up to go on from where they stop."""
        with self.run.phase("chains"):
            chains = Chains(shop, self.run.control, next(self.seeds))
            chains.run(work)
            return Swaps(shop, self.run.control, chains.places(), next(self.seeds))

    def _swap(self, swaps: Swaps, work: int) -> bool:
        with self.run.phase("swaps"):
            swaps.run(work // SWAP_WORK)
            self.run.offer(plan_of(swaps.order()), mend=False)
        return swaps.fits

    def _refute(self) -> Turns:
        """Raise the bound by the fractional program, in strides that grow while it succeeds."""
        while True:
            stride = 1
            while stride and self.run.uses("fractional"):
                with self.run.phase("fractional"):
                    if self._is_refuted(self.least + stride - 1):
                        self.least, stride = self.least + stride, 2 * stride
                        self.run.raise_bound(self.least)
                    else:
                        stride = 1 if stride > 1 else 0
            yield

    def _is_refuted(self, target: int) -> bool:
        control, shop = self.run.control, self.delays.shop(target)
        arcs = self.n_jobs * shop.n_kinds
        room = min(MAX_ROOT_ARCS, control.spare() // BYTES_PER_ARC, self.work // MIN_ROOT_STEPS)
        if target >= self.run.cutoff or arcs > room:
            return False
        return refutes(OwnedPrefix(shop), target, self.work // arcs, control)

    def _search(self, target: int) -> Turns:
        shop = self.delays.shop(target)
        search = self.run.open(self._tree(shop), target + 1)
        # On average half of the jobs and kinds are left, and half of their arcs fit.
        program_work = self.n_jobs * shop.n_kinds * self._node_steps(shop) // 4
        node_work = self.n_jobs + shop.n_kinds * CHILD_WORK + program_work
        while True:
            search.advance(max(self.work // node_work, 1))
            yield

    def _node_steps(self, shop: Shop) -> int:
        run = self.run
        room = min(MAX_NODE_ARCS, run.control.spare() // (BYTES_PER_ARC * run.team.size))
        return NODE_STEPS if run.uses("fractional") and self.n_jobs * shop.n_kinds <= room else 0

    def _tree(self, shop: Shop) -> GuidedTree:
        return GuidedTree(
            shop,
            steps=self._node_steps(shop),
            twins=self.run.exchanges("twins"),
            same_slot=self.run.exchanges("same slot"),
        )
