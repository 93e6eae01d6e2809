"""The flowshop end to end, and the kernels, its own and the shared ones, on one 60-job instance."""

import math

import pytest

import bnb
from bnb.kernels.flowshop.annealing import anneal
from bnb.kernels.flowshop.job_filter import filter_per_job
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.flowshop.triples import filter_triples
from bnb.kernels.lagrangian.job_table import JobTable
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.search.dive import Diver
from bnb.kernels.search.dominance import DominanceMemory
from bnb.kernels.search.sweep import Sweep
from bnb.problems.flowshop import uniform
from bnb.solvers.flowshop.blend import best_blend
from bnb.solvers.flowshop.extended import Extended
from bnb.solvers.flowshop.lags import Lags
from bnb.solvers.flowshop.layouts import ByPosition
from bnb.solvers.flowshop.local_search import LocalSearch
from bnb.solvers.flowshop.params import Params
from tests.support import start

PARAMS = Params()


@pytest.mark.parametrize(
    ("n_jobs", "method"),
    [(10, "auto"), (20, "auto"), (50, "auto"), (30, "bb1"), (30, "bb2"), (20, "gharbi")],
)
def test_proof(benchmark, n_jobs, method):
    assert benchmark(bnb.solve, uniform(n_jobs, 100, 1), method=method).status == "optimal"


@pytest.fixture(scope="module")
def annealing():
    run = start(uniform(60, 100, 1))
    annealing = LocalSearch(run, PARAMS, run.encoding.shop, best_blend(run.encoding.shop))
    annealing.cool(10**5)
    return annealing


@pytest.fixture(scope="module")
def lags(annealing):
    run, shop = annealing.run, annealing.shop
    relations = Relations(shop, run.control, True, True, PARAMS.window, shop.n_jobs)
    blend = best_blend(shop)
    network = Lags(ByPosition(run, PARAMS, run.encoding, relations, blend).lay_out(blend.order))
    network.converge(400, annealing.target)
    return network


@pytest.fixture(scope="module")
def extended(lags):
    return Extended(lags, lags.cutoff, PARAMS.most_arcs)


def test_annealing(benchmark, annealing):
    benchmark(anneal, annealing.shop, annealing.run.control, annealing.order, 10**5, 50, 2, 16, 0)


@pytest.mark.parametrize("method", [Subgradient, RAlgorithm])
def test_lag_prices(benchmark, lags, method):
    benchmark(lambda: method(lags.prices, 0.1).run(lags.network, 20, lags.cutoff))


def test_lag_fixing(benchmark, lags):
    benchmark(lags.fix)


def test_extending(benchmark, lags):
    benchmark(Extended, lags, lags.cutoff, PARAMS.most_arcs)


def test_path_labels(benchmark, extended):
    benchmark(extended.network.label, extended.prices)


def test_triples(benchmark, extended):
    arguments = (extended.relations, extended.prices, extended.cutoff)
    benchmark(lambda: filter_triples(extended.network.copy(), *arguments))


def test_per_job_filter(benchmark, extended):
    benchmark(lambda: filter_per_job(extended.network.copy(), extended.prices, extended.cutoff))


def test_per_job_tables(benchmark, extended):
    extended.network.label(extended.prices)
    benchmark(JobTable, extended.network, extended.cutoff)


def test_sweep(benchmark, extended):
    tree, run = extended.tree(), extended.run
    benchmark(lambda: Sweep(tree, run.team, 500, True).run(run.cutoff, 10**9))


def test_dive(benchmark, lags):
    tree, run = lags.tree(), lags.run
    root = run.open(tree).explorer.root()

    def dive():
        diver = Diver(tree, run.control, DominanceMemory(tree, run.control))
        diver.dive([root], run.cutoff, 20_000, math.inf)

    benchmark(dive)
