"""The Lagrangian routes, and the choice among them. Of constraints, they take initial setups."""

from functools import cached_property

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.arrays import Floats
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.runtime.control import INFINITE
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.networks import search_networks
from bnb.solvers.parallel_setups.ng_paths import ByPlace, ByTime
from bnb.solvers.parallel_setups.params import Rule
from bnb.solvers.parallel_setups.places import Places
from bnb.solvers.parallel_setups.pricing import PlainPricing, find_families
from bnb.solvers.parallel_setups.smoothed import SmoothedPaths
from bnb.solvers.rules import Common


class Routes:
    """Each starts from any prices that the smoothed dual or the transport has found."""

    def __init__(self, local_search: LocalSearch, warm_prices: Floats | None = None) -> None:
        self.local_search, self.params = local_search, local_search.params
        self.run, self.encoding = local_search.run, local_search.encoding
        self.n_jobs = self.encoding.shop.n_jobs
        self._warm_prices = warm_prices

    @cached_property
    def families(self) -> Families | None:
        return find_families(self.run, self.encoding, is_exact=False)

    @cached_property
    def places(self) -> Places | None:
        """For total completion time, if releases hardly bind."""
        run, params, encoding = self.run, self.params, self.encoding
        fits = encoding.n_machines <= self.n_jobs <= params.most_for_places
        if run.restricted or not run.uses(Rule.PLACES) or not fits or encoding.shop.is_weighted:
            return None
        places = Places.of(encoding)
        waits = places.ignored_waits(encoding.release) * run.uses(Common.SHORTCUT)
        duration = encoding.timing.mean_duration(self.local_search.plan)
        return places if waits <= params.most_ignored_wait * duration else None

    def smooth(self) -> Stages:
        params, local_search = self.params, self.local_search
        if self.n_jobs <= params.few_for_smoothing and self.run.uses(Common.SHORTCUT):
            duration = self.encoding.shop.mean_duration(local_search.plan)
            if self.places is not None or local_search.mean_wait < params.crowded_wait * duration:
                return
        dual = SmoothedPaths(self.local_search, self.families)
        yield from dual.cool()
        gap = self.run.cutoff - self.run.lower_bound
        if self.n_jobs > params.most_proved and (
            gap > params.provable_gap * dual.typical_time or self.n_jobs > params.most_items
        ):
            yield from dual.refine(INFINITE, self.local_search.anneal)
        self._warm_prices = dual.state.prices
        self.local_search.best()

    def by_place(self) -> Stages:
        """With several machines a clock makes the proof quicker, as it brings the job table."""
        if self.places is None:
            return
        run, is_plain = self.run, self.encoding.constrained is None
        by_place = ByPlace(self.local_search, self.families, self.places, self._warm_prices)
        yield from by_place.tighten()
        if is_plain and self.places.machines > 1 and run.uses(Rule.NETWORK):
            yield Stage("network", self._from_places_to_times, by_place, optional=True)
        yield from by_place.search()

    def by_time(self, pricing: PlainPricing) -> Stage:
        return Stage("prices", self._by_time, pricing, applies=bool(pricing.ticks), optional=True)

    def _by_time(self, pricing: PlainPricing) -> Stages:
        """The grid, with ng-paths on top if setups decide and its gap is large."""
        yield from pricing.optimise(self._warm_prices)
        run = self.run
        is_far = run.cutoff - pricing.bound > self.params.ng_gap * self.local_search.small_cost
        wanted = (is_far and self.local_search.setups_decide) or not run.uses(Common.SHORTCUT)
        applies = wanted and run.uses(Rule.NG_PATHS) and not run.restricted
        yield (stage := Stage("prices", _by_ng_paths, pricing, applies=applies, optional=True))
        if not stage.done:
            yield from search_networks(pricing, pricing)

    def _from_places_to_times(self, by_place: ByPlace) -> Stages:
        if (pricing := PlainPricing(self.local_search)).ticks[-1:] == [1]:
            pricing.grid = pricing.lay_out(1)
            yield from _by_ng_paths(pricing, by_place)


def _by_ng_paths(pricing: PlainPricing, by_place: ByPlace | None = None) -> Stages:
    by_time = ByTime(pricing, by_place)
    yield from by_time.tighten()
    yield from search_networks(pricing, by_time)
