"""The flowshop's methods. Each is a series of stages, in rising order of effort."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, count

from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.search.tree import Tree
from bnb.problems.flowshop.blend import PARTS
from bnb.problems.flowshop.context import Context
from bnb.problems.flowshop.extended import Extended
from bnb.problems.flowshop.lags import Lags
from bnb.problems.schedule import plan_of

FEWEST_FOR_NETWORKS, MOST_FOR_NETWORKS = 13, 400  # jobs
MOST_FOR_RELATIONS = 5000  # jobs
FINE_SCALE = 250  # a typical job's time
SMALL_NETWORK, LARGE_NETWORK = 150_000, 10**7  # arcs
TENTATIVE_ARCS = 300_000  # a lag network above this size is first searched under lower cutoffs


def solve(context: Context) -> None:
    run, n_jobs = context.run, context.n_jobs
    context.raise_bound(context.blend.bound if run.uses("blend") else 0)
    run.offer(plan_of(context.order if run.uses("heuristic") else context.order[::-1]), mend=False)
    small = n_jobs < FEWEST_FOR_NETWORKS and run.method == "auto" and run.uses("shortcut")
    context.anneal(min((5 if small else n_jobs) * n_jobs**2, 2 * 10**6))
    if MOST_FOR_NETWORKS >= n_jobs > 150:
        context.anneal(min(n_jobs**3, 3 * 10**7))
    wanted = run.method != "gharbi" and not small and n_jobs <= MOST_FOR_NETWORKS
    if wanted and context.dares("lag network"):
        with suppress(MemoryError):
            with run.phase("lag network"):
                lags = Lags(context)
                lags.fix(context.cutoff)
                context.ended("lag network")
            {"auto": auto, "bb1": bb1, "bb2": bb2}[run.method](lags)
    by_blends(context)


def by_blends(context: Context) -> None:
    """The search of Gharbi et al., which needs no memory to speak of."""
    run, n_jobs, share = context.run, context.n_jobs, context.blend.share
    run.check()
    near = sorted({max(share - 4, 0), share, min(share + 4, PARTS)})
    relations = context.relations if n_jobs <= MOST_FOR_RELATIONS else None
    shares = range(PARTS + 1) if run.method == "gharbi" and n_jobs <= MOST_FOR_RELATIONS else near
    tree = BlendTree(context.shop, relations, context.window, context.unit, shares)
    if n_jobs < 50:
        (run.prove if run.method == "auto" else run.search)(tree)
        return
    # A proof is rarely in reach at this size, so most of the time goes to better schedules.
    search, trials = run.open(tree), 4 * 10**6
    while not search.advance(max(trials // (100 * n_jobs), 1)):
        context.anneal(trials)
        trials *= 3


def bb1(lags: Lags) -> None:
    _price_as_published(lags)
    lags.run.search(lags.tree())


def bb2(lags: Lags) -> None:
    context, run = lags.context, lags.run
    _price_as_published(lags)
    low, gap = context.lower_bound, context.cutoff - context.lower_bound
    tentative = lags.network.n_arcs > TENTATIVE_ARCS or not run.uses("shortcut")
    cutoffs = [low + -(-gap * fifths // 5) for fifths in range(2 if tentative else 5, 6)]
    prices = lags.dual.prices
    for cutoff in _rounds(context, iter(cutoffs)):
        with suppress(MemoryError):
            if context.dares("extended network"):
                extended, dual = Extended(lags, cutoff), Subgradient(prices, 0.3, patience=4)
                for _ in range(4):
                    extended.filter()
                    extended.improve(dual, context.n_jobs // 2)
                extended.filter_per_job()
                tree, prices = extended.tree(), extended.prices
                context.ended("extended network")
                run.search(tree, cutoff * context.unit)
    run.search(lags.tree())


def _price_as_published(lags: Lags) -> None:
    n_jobs = lags.context.n_jobs
    lags.reduce()
    lags.converge(30 * n_jobs + 50)
    lags.context.anneal(min(20 * n_jobs**3, 3 * 10**7))
    _beam(lags, 20 * n_jobs)
    lags.reduce()


def auto(lags: Lags) -> None:
    context, run, n_jobs = lags.context, lags.run, lags.context.n_jobs
    if n_jobs < 50:  # half-converged prices are often enough
        lags.converge(2 * n_jobs)
        _beam(lags, 4 * n_jobs)
    lags.converge(7 * n_jobs + 50)
    if run.restricted:
        _search_in_rounds(lags, 2 * context.scale, growth=1.2)
    if context.scale > FINE_SCALE:
        # Few lags coincide, which swells the extended network and costs a sweep nothing.
        width = 500
        while width < (2 * lags.network.n_arcs // n_jobs if lags.tick == 1 else 10_000):
            _beam(lags, width)
            width *= 4
    elif lags.network.n_arcs < SMALL_NETWORK:
        _beam(lags, 1000)
    if run.uses("extended network") and (lags.tick == 1 or not run.uses("shortcut")):
        with suppress(MemoryError):
            _explore_core(lags)
        with suppress(MemoryError):
            if context.dares("extended network"):
                _prove_extended(lags)
    if run.must_dive and run.uses("extended network"):
        _search_in_rounds(lags, context.scale / 2, growth=1.1)
    run.prove(lags.tree())


def _explore_core(lags: Lags) -> None:
    """The arcs of least slack are few, and yet give the prices and mostly the best order."""
    context, run, n_jobs = lags.context, lags.run, lags.context.n_jobs
    lags.labelled()
    bound, width = context.lower_bound, 20 * n_jobs
    slack = lags.slack_for(15 * n_jobs**2)
    while context.dares("core"):
        core = Extended(lags, bound + slack, 20 * width * n_jobs + 10**5)
        core.borrow(run.notes.get("extended prices"))
        core.filter()
        if isinstance(lags.dual, RAlgorithm) and run.uses("prices"):
            dual = RAlgorithm(core.prices, 10 * lags.dual.step, metric=lags.dual.metric)
            core.improve(dual, n_jobs * 3 // 5)
            run.notes["extended prices"] = core.prices
        if run.uses("heuristic"):
            run.sweep(core.tree(), width, whole=core.cutoff * context.unit)
        slack, width = slack * 3 // 2, 3 * width
        context.ended("core", for_good=3 * slack > 2 * (context.cutoff - bound))


def _prove_extended(lags: Lags) -> None:
    context, run = lags.context, lags.run
    extended = Extended(lags, context.cutoff)
    extended.borrow(run.notes.get("extended prices"))
    extended.filter()
    tree = extended.tree()
    context.ended("extended network")
    if extended.network.n_arcs > LARGE_NETWORK and run.first_time("last beam"):
        run.sweep(tree, 100 * context.n_jobs)  # the proof's work doubles every few units of gap
    run.prove(tree)


def _search_in_rounds(lags: Lags, slack: float, growth: float) -> None:
    """Dive under rising cutoffs, which lift the bound and need no good incumbent."""
    context, run = lags.context, lags.run

    def cutoffs() -> Iterator[int]:
        for passed in count():
            if run.best is None:  # a prune hook may leave nothing to find under any cutoff
                return
            yield context.lower_bound + math.ceil(slack * growth**passed)

    for cutoff in _rounds(context, cutoffs()):
        tree: Tree = lags.tree()
        with suppress(MemoryError):
            if context.dares("round's network"):
                extended = Extended(lags, cutoff, 10**6)
                extended.filter()
                tree = extended.tree()
                context.ended("round's network")
        run.search(tree, cutoff * context.unit)
    run.search(lags.tree())


def _rounds(context: Context, cutoffs: Iterator[int]) -> Iterator[int]:
    """The cutoffs that are still open, after that of a round which a checkpoint holds."""
    resumed = context.run.resumed_cutoff
    for cutoff in chain([] if resumed is None else [-(-resumed // context.unit)], cutoffs):
        context.run.check()
        if cutoff > context.lower_bound:
            yield min(cutoff, context.cutoff)


def _beam(lags: Lags, width: int) -> None:
    run = lags.run
    if run.uses("heuristic") and run.first_time(f"beam {width}"):
        run.sweep(lags.tree(), width)
