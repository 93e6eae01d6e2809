"""Ejection chains, and swaps where they stall: at a target, and at looser ones."""

from collections.abc import Generator, Iterator

import numpy as np

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.unit_delay.chains import Chains
from bnb.kernels.unit_delay.shop import Shop
from bnb.kernels.unit_delay.swaps import Swaps
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.solver import Context
from bnb.solvers.unit_delay.encoding import UnitDelayEncoding
from bnb.solvers.unit_delay.params import Params


class LocalSearch:
    drawn: Plan  # the last of draw()'s plans

    def __init__(
        self,
        run: Context,
        params: Params,
        encoding: UnitDelayEncoding,
        target: int,
        seeds: Iterator[int],
    ) -> None:
        self.run, self.params, self.encoding, self.seeds = run, params, encoding, seeds
        self.target = self._missed = target
        self.shop = encoding.shop(target)
        self._swaps: Swaps | None = None

    def fit(self, work: int) -> Stages:
        """Chains succeed soon or never, so they start afresh each turn. Swaps gain by going on."""
        if self._swaps is None:
            self._swaps = yield from self._chain(self.shop, work)
        elif (
            fresh := (yield from self._chain(self.shop, work // self.params.restart_divisor))
        ).fits:
            self._swaps = fresh
        yield Stage("swaps", self._swap, self._swaps, work)

    def bisect(self, work: int) -> Stages:
        """Come down towards the target, in case it is neither met nor refuted in time."""
        while (looser := (self._missed + self.run.cutoff) // 2) > self._missed:
            swaps = yield from self._chain(
                self.encoding.shop(looser), work // self.params.restart_divisor
            )
            yield Stage("swaps", self._swap, swaps, work // self.params.bisection_divisor)
            if not swaps.fits:
                self._missed = looser
                return
        self._missed = self.target

    def draw(self, work: int) -> Stages:
        """Show a prune hook some of the many optimal schedules that most instances have."""
        random, n_jobs = np.random.default_rng(self.run.seed), self.shop.n_jobs
        for _ in range(min(n_jobs, self.params.most_draws)):
            shop = self.encoding.shop(self.target, ties=random.permutation(n_jobs))
            swaps = yield from self._chain(shop, work)
            yield Stage("swaps", self._swap, swaps, self.params.draw_swaps * work)
            if not swaps.fits:
                break
        self.drawn = plan_of(swaps.order())

    def _chain(self, shop: Shop, work: int) -> Generator[Stage, None, Swaps]:
        """Run ejection chains, and set swaps up to go on from where they stop."""
        chains = Chains(shop, self.run.control, next(self.seeds))
        yield Stage("chains", chains.run, work)
        return Swaps(shop, self.run.control, chains.places(), next(self.seeds))

    def _swap(self, swaps: Swaps, work: int) -> None:
        swaps.run(work // self.params.swap_work)
        self.run.offer(plan_of(swaps.order()), repair=False)
