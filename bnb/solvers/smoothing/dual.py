"""The loop of the smoothed dual: lay out a band, climb it, cool, and take a bound and a beam."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count

import numpy as np

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.arrays import Floats
from bnb.kernels.runtime.control import Account, TooLarge
from bnb.kernels.search.tree import Tree
from bnb.kernels.smoothed.band import Band
from bnb.kernels.smoothed.guide import Guide
from bnb.kernels.smoothed.layout import Arcs, Blocks, Rows
from bnb.solvers.rules import Common
from bnb.solvers.smoothing.ascent import Climber, mean_size, preconditioner
from bnb.solvers.smoothing.params import Params
from bnb.solvers.solver import Context

LEAST_PLACE_BYTES = 1000  # in a beam
JOBS_PER_PLACE = 100  # whose links take as much memory as a place in a beam otherwise does


@dataclass
class Cooling:
    """How far it has got: a state worth keeping. `trend` is the problem's worth of time."""

    prices: Floats
    trend: Floats
    temperature: float
    steps: int = 0  # bands, until it is cold
    is_cold: bool = False


def moving_mean(values: Floats, reach: int) -> Floats:
    sums = np.pad(values, (reach + 1, reach), mode="edge").cumsum()
    means: Floats = (sums[2 * reach + 1 :] - sums[: -2 * reach - 1]) / (2 * reach + 1)
    return means


class SmoothedDual(ABC):
    """A problem says where its band lies. It assumes that the instance has no constraints."""

    params = Params()
    tick: int  # of the last band
    paths: int
    demands: Floats  # by kind and job: what it takes up of a stage

    def __init__(self, run: Context, start: Cooling, typical_time: float, memory: int) -> None:
        """`memory` is what the problem's arrays take at most."""
        self.run, self.typical_time, self._account = run, typical_time, Account(run.control)
        if not self._account.resize(memory):
            raise MemoryError("no room for the smoothed dual")
        self.state = run.keep(f"smoothed dual {len(start.trend)}", start)
        self._climber, self._arcs = Climber(self.params), self.params.arcs
        self._seeds = count(run.seed + self.state.steps)
        self._widest = run.control.spare() // LEAST_PLACE_BYTES  # beam that there is room for
        self._band: Band | None = None
        self._usage: Floats | None = None

    @abstractmethod
    def _lay_out(self) -> tuple[Rows, Blocks, Arcs]:
        """The cells and arcs that matter at the present prices and temperature."""

    @abstractmethod
    def _find_usage(self, band: Band) -> Floats:
        """By stage and job, at the present prices."""

    @abstractmethod
    def _learn(self, band: Band, usage: Floats) -> None:
        """Move the trend, and the next band, to where the flow has gone."""

    @abstractmethod
    def _bound(self) -> int:
        """One exact pass over the whole network."""

    @abstractmethod
    def _tree(self, band: Band, usage: Floats) -> Tree: ...

    def cool(self) -> Stages:
        params, state = self.params, self.state
        while not state.is_cold:
            for _ in range(params.most_rounds):
                state.steps += 1
                if self._climb():
                    break
                if state.steps == 1 and self._is_useful:  # a first result should not wait
                    yield from self._harvest(params.first_width)
            if self._is_useful:
                yield from self._harvest(params.first_width)
            state.is_cold = state.temperature <= params.coldest * self.typical_time
            state.temperature *= 1 if state.is_cold else params.cooling

    def refine(self, most_width: int, anneal: Callable[[int], None]) -> Stages:
        """Once it is cold: ever larger samples of the arcs, and ever wider beams.

        Where the relaxation is a poor guide, `anneal` gets as much time.
        """
        run, params, n_jobs = self.run, self.params, len(self.state.prices)
        width = params.first_width * params.width_growth
        while width <= min(most_width, self._widest):
            if self.is_poor and run.uses(Common.HEURISTIC):
                moves = params.moves_per_state * width * n_jobs
                yield Stage("local search", anneal, moves, once=True)
            self._arcs = min(2 * self._arcs, params.most_arcs)
            yield Stage("smoothed dual", self._refine_once, width, once=True)
            width *= params.width_growth

    @property
    def _is_useful(self) -> bool:
        return self.state.temperature <= self.params.useful * self.typical_time

    @property
    def is_poor(self) -> bool:
        gap = self.run.cutoff - self.run.lower_bound
        return gap > self.params.poor_gap * len(self.state.prices) * self.typical_time

    def _refine_once(self, width: int) -> Stages:
        self._climb()
        yield from self._harvest(width)

    def _climb(self) -> bool:
        """One round. Returns whether the prices have settled."""
        run, params, state = self.run, self.params, self.state
        centre, temperature, self._band = state.prices, state.temperature, None
        (rows, blocks, arcs), seed = self._lay_out(), next(self._seeds) % 2**64
        course = self.tick, self.paths, temperature, self._arcs, seed
        self._band = band = Band(run.control, rows, blocks, arcs, centre, *course)
        del blocks, arcs
        usage = self._find_usage(band) if self._usage is None else self._usage
        move, slope = self._climber.climb(
            lambda move: band.slope(centre + temperature * move),
            len(centre),
            preconditioner(usage, self.demands, params),
        )
        state.prices = centre + temperature * move
        self._usage = self._find_usage(band)
        run.control.check()
        self._learn(band, self._usage)
        run.control.check()
        return mean_size(move) < params.settled_move and mean_size(slope) < params.settled_slope

    def _harvest(self, width: int) -> Stages:
        applies = self.run.uses(Common.HEURISTIC)
        yield Stage("guided beam", self._beam, width, applies=applies)
        with suppress(MemoryError, TooLarge):  # the schedules are still worth having
            self.run.raise_bound(self._bound())

    def _beam(self, width: int) -> None:
        assert self._band is not None and self._usage is not None
        tree = self._tree(self._band, self._usage)
        room = self.run.widest(tree) // (1 + tree.n_jobs // JOBS_PER_PLACE)
        # Half of any node limit is left to the search.
        self._widest = min(room, self.run.nodes_left() // (2 * tree.n_jobs))
        if (width := min(width, self._widest)) and (plan := self.run.seek(tree, width)) is not None:
            self.run.offer(plan)

    def _guide(self, rows: Rows, labels: Floats, usage: Floats, lead: int) -> Guide:
        """A job's charge at a stage is for the odds against its coming so late.

        It is open to the beam `lead` stages before its first use.
        """
        params, temperature = self.params, self.state.temperature
        later = usage[::-1].cumsum(axis=0)[::-1]
        later /= np.maximum(later[0], 1e-20)
        self.run.control.check()
        overdue = (later < params.least_odds).cumsum(axis=0, dtype=np.float32)
        charges = params.overdue * overdue - np.log(np.maximum(later, params.least_odds))
        self.run.control.check()
        ahead = np.minimum(np.arange(len(usage)) + lead, len(usage) - 1)
        is_open = (usage.cumsum(axis=0) > params.least_odds)[ahead] | (overdue > 0)
        margin = params.margin[0] * temperature + params.margin[1] * self.typical_time
        charges *= params.charge * temperature
        self.run.control.check()
        return Guide(self.state.prices, rows, labels, charges, is_open, margin)
