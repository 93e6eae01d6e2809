"""Models with CP-SAT's own constraints for scheduling and routing."""

from itertools import permutations

from ortools.sat.python.cp_model import CpModel

from bench.peers.linear import minimise, new_starts
from bench.peers.shop import FLOWSHOP, PARALLEL, Shop, require, takes


@takes(FLOWSHOP)
def two_stages(shop: Shop) -> CpModel:
    """An interval has its setup in it. Orders that differ between the machines gain nothing."""
    model, frozen, ends = CpModel(), shop.frozen, []
    pairs = shop.precedence + [
        (job, other)
        for place, job in enumerate(frozen)
        for other in set(shop.jobs) - set(frozen[: place + 1])
    ]
    stages = zip(shop.available, (shop.s1, shop.s2), (shop.p1, shop.p2), strict=True)
    for free, setups, lengths in stages:
        sizes = [setups[job] + lengths[job] for job in shop.jobs]
        starts = [model.new_int_var(free, shop.deadline[job] - sizes[job], "") for job in shop.jobs]
        model.add_no_overlap(
            model.new_fixed_size_interval_var(starts[job], sizes[job], "") for job in shop.jobs
        )
        for job, arrival in enumerate(ends):
            model.add(starts[job] + setups[job] >= arrival)
        ends = [starts[job] + sizes[job] for job in shop.jobs]
        for before, after in pairs:
            model.add(starts[after] >= ends[before])
    model.minimize(sum(ends))
    return model


@takes(PARALLEL, "setup")
def one_resource(shop: Shop) -> CpModel:
    """Machines need no numbers: they are one resource and, with setups, tours from a depot."""
    model = CpModel()
    starts = _share_machines(model, shop)  # beside tours too, for its cuts on completion times
    if shop.setup:
        opens = [model.new_bool_var("") for _ in shop.jobs]
        arcs = [(0, job + 1, opens[job]) for job in shop.jobs]
        arcs += [(job + 1, 0, model.new_bool_var("")) for job in shop.jobs]
        for last, job in permutations(shop.jobs, 2):
            arcs.append((last + 1, job + 1, chosen := model.new_bool_var("")))
            ready = starts[last] + shop.processing[last] + shop.setup[last][job]
            model.add(starts[job] >= ready).only_enforce_if(chosen)
        model.add_multiple_circuit(arcs)
        model.add(sum(opens) <= shop.machines)
    return minimise(model, shop, starts)


@takes(PARALLEL, "eligible breaks")
def each_machine(shop: Shop) -> CpModel:
    """An optional interval on each machine, which also has its breaks as intervals."""
    require(not shop.has_alike_machines)
    model = CpModel()
    starts = _share_machines(model, shop)
    busy = [
        [model.new_fixed_size_interval_var(low, high - low, "") for low, high in breaks]
        for breaks in shop.breaks
    ]
    for job, length in enumerate(shop.processing):
        runs = {machine: model.new_bool_var("") for machine in shop.eligible[job]}
        model.add_exactly_one(runs.values())
        for machine, chosen in runs.items():
            interval = model.new_optional_fixed_size_interval_var(starts[job], length, chosen, "")
            busy[machine].append(interval)
    for intervals in busy:
        model.add_no_overlap(intervals)
    return minimise(model, shop, starts)


def _share_machines(model: CpModel, shop: Shop) -> list:
    """The jobs' starts, with no more jobs under way at once than there are machines."""
    starts = new_starts(model, shop)
    intervals = [
        model.new_fixed_size_interval_var(starts[job], shop.processing[job], "")
        for job in shop.jobs
    ]
    model.add_cumulative(intervals, [1] * shop.n_jobs, shop.machines)
    return starts
