"""Integer programs, for HiGHS and CP-SAT alike. They use linear constraints only.

Every decision is a Boolean, so HiGHS may take the other variables as continuous.
"""

from collections import Counter, defaultdict
from itertools import combinations, pairwise, permutations, product

from ortools.sat.python.cp_model import CpModel, LinearExpr

from bench.peers.shop import FLOWSHOP, PARALLEL, Shop, require, takes

MOST_VARIABLES = 100_000  # beyond this, neither solver has a bound within the time limit
total, weighted = LinearExpr.sum, LinearExpr.weighted_sum


def minimise(model: CpModel, shop: Shop, starts: list[LinearExpr]) -> CpModel:
    """Add the precedences and the objective of parallel machines."""
    ends = [start + length for start, length in zip(starts, shop.processing, strict=True)]
    for before, after in shop.precedence:
        model.add(starts[after] >= ends[before])
    if shop.delivery:
        last = model.new_int_var(shop.floor, shop.horizon + max(shop.delivery), "")
        for end, tail in zip(ends, shop.delivery, strict=True):
            model.add(last >= end + tail)
        model.minimize(last)
    elif any(shop.due):
        late = [model.new_int_var(0, shop.horizon, "") for _ in shop.jobs]
        for job in shop.jobs:
            model.add(late[job] >= ends[job] - shop.due[job])
        model.minimize(weighted(late, shop.weight))
    else:
        model.minimize(weighted(ends, shop.weight))
    return model


def new_starts(model: CpModel, shop: Shop) -> list[LinearExpr]:
    return [
        model.new_int_var(shop.release[job], shop.deadline[job] - shop.processing[job], "")
        for job in shop.jobs
    ]


@takes(FLOWSHOP)
def positions(shop: Shop) -> CpModel:
    """Each position of a flowshop has a job, as in Gharbi et al. (2013)."""
    model = CpModel()
    holds = [[model.new_bool_var("") for _ in shop.jobs] for _ in shop.jobs]
    for line in *holds, *zip(*holds, strict=True):
        model.add(total(line) == 1)
    (first, second), costs = shop.available, []
    for row in holds:
        ends = [model.new_int_var(0, shop.horizon, "") for _ in range(2)]
        model.add(ends[0] == first + weighted(row, shop.s1) + weighted(row, shop.p1))
        model.add(ends[1] >= second + weighted(row, shop.s2) + weighted(row, shop.p2))
        model.add(ends[1] >= ends[0] + weighted(row, shop.p2))
        if "deadline" in shop.fields:
            model.add(ends[1] <= weighted(row, shop.deadline))
        first, second = ends
        costs.append(second)
    for row, job in zip(holds, shop.frozen, strict=False):
        model.add(row[job] == 1)
    for (before, after), place in product(shop.precedence, shop.jobs):
        so_far = total([row[after] for row in holds[: place + 1]])
        model.add(so_far <= total([row[before] for row in holds[:place]]))
    model.minimize(total(costs))
    return model


@takes("delay")
def ranks(shop: Shop) -> CpModel:
    """Each rank on machine 0 has a delay, and jobs queue for machine 1 until it closes."""
    model, counts, times = CpModel(), Counter(shop.delay), range(max(shop.delay) + shop.n_jobs + 1)
    has = {pair: model.new_bool_var("") for pair in product(shop.jobs, counts)}
    arrivals = defaultdict(list)
    for (rank, delay), chosen in has.items():
        arrivals[rank + 1 + delay].append(chosen)
    for rank in shop.jobs:
        model.add(total([has[rank, delay] for delay in counts]) == 1)
    for delay, count in counts.items():
        model.add(total([has[rank, delay] for rank in shop.jobs]) == count)
    is_open = [model.new_bool_var("") for _ in times]
    queue = [0, *(model.new_int_var(0, shop.n_jobs, "") for _ in times[1:]), 0]
    for time in times:
        model.add(queue[time + 1] >= queue[time] + total(arrivals[time]) - is_open[time])
    for earlier, later in pairwise(is_open):
        model.add(later <= earlier)
    model.add(is_open[shop.floor - 1] == 1)
    model.minimize(total(is_open))
    return model


@takes(PARALLEL, "eligible breaks")
def times(shop: Shop) -> CpModel:
    """The time-indexed model, as a flow: machines pass from time to time by a job, or idle."""
    pools = [0] if shop.has_alike_machines else range(shop.machines)
    size = shop.machines // len(pools)
    windows = [
        range(shop.release[job], shop.deadline[job] - shop.processing[job] + 1) for job in shop.jobs
    ]
    require(len(pools) * sum(map(len, windows)) <= MOST_VARIABLES)
    model, choices = CpModel(), [[] for _ in shop.jobs]
    for pool in pools:
        leave, enter = defaultdict(list), defaultdict(list)
        for job, length in enumerate(shop.processing):
            for start in windows[job] if pool in shop.eligible[job] else ():
                if all(start + length <= low or high <= start for low, high in shop.breaks[pool]):
                    choices[job].append((chosen := model.new_bool_var(""), start))
                    leave[start].append(chosen)
                    enter[start + length].append(chosen)
        idle = size
        for time in range(shop.horizon):
            idle, before = model.new_int_var(0, size, ""), idle
            model.add(before + total(enter[time]) == idle + total(leave[time]))
    return _minimise_by_start(model, shop, choices)


@takes(PARALLEL, "setup")
def arcs_and_times(shop: Shop) -> CpModel:
    """The same with setups: a machine's path knows its last job, and may not repeat it at once."""
    open_times = sum(shop.deadline) - sum(shop.release) - sum(shop.processing)
    require(shop.setup and shop.n_jobs * open_times <= 2 * MOST_VARIABLES)
    model, choices = CpModel(), [[] for _ in shop.jobs]
    enter, leave = defaultdict(list), defaultdict(list)  # by job and end

    def add_arc(job: int, start: int, source: list) -> None:
        if (end := start + shop.processing[job]) <= shop.deadline[job]:
            choices[job].append((chosen := model.new_bool_var(""), start))
            enter[job, end].append(chosen)
            source.append(chosen)

    firsts = []
    waiters = {after for _, after in shop.precedence}  # only they gain by starting late
    for job in shop.jobs:
        for start in range(shop.release[job], shop.horizon)[: None if job in waiters else 1]:
            add_arc(job, start, firsts)
    model.add(total(firsts) <= shop.machines)
    held = [0] * shop.n_jobs  # the machines that wait after each job
    for end, last in product(range(shop.horizon + 1), shop.jobs):
        if (last, end) in enter or (waiters and end >= shop.release[last]):
            for job in set(shop.jobs) - {last}:
                start = max(end + shop.setup[last][job], shop.release[job])
                add_arc(job, start, leave[last, end])
            flow = held[last] + total(enter[last, end]) - total(leave[last, end])
            held[last] = model.new_int_var(0, shop.machines, "") if waiters else 0
            model.add(flow >= held[last])
    return _minimise_by_start(model, shop, choices)


def _minimise_by_start(model: CpModel, shop: Shop, choices: list[list]) -> CpModel:
    """Each job takes one of its choices, a pair of a Boolean and a start."""
    starts, costs = [], []
    for job, pairs in enumerate(choices):
        chosen, at = zip(*pairs, strict=True)
        model.add(total(chosen) == 1)
        starts.append(weighted(chosen, at))
        costs.append(weighted(chosen, [shop.cost(job, t + shop.processing[job]) for t in at]))
    if shop.delivery:
        return minimise(model, shop, starts)
    for before, after in shop.precedence:
        model.add(starts[after] >= starts[before] + shop.processing[before])
    model.minimize(total(costs))
    return model


@takes("release processing setup")
def places(shop: Shop) -> CpModel:
    """Picard and Queyranne's (1978): the k-th job from a machine's end counts k times."""
    release, length, setup = shop.release, shop.processing, shop.setup
    pairs = list(permutations(shop.jobs, 2))
    require(setup and shop.n_jobs**3 <= MOST_VARIABLES)
    require(all(release[b] <= release[a] + length[a] + setup[a][b] for a, b in pairs))
    model, costs, firsts = CpModel(), [], []
    enter, leave = defaultdict(list), defaultdict(list)  # by job and place

    def add_arc(job: int, place: int, wait: int, source: list) -> None:
        enter[job, place].append(chosen := model.new_bool_var(""))
        source.append(chosen)
        costs.append(place * (wait + length[job]) * chosen)

    counts = range(1, shop.n_jobs + 1)
    for job, place in product(shop.jobs, counts):
        add_arc(job, place, release[job], firsts)
    for (last, job), place in product(pairs, counts[:-1]):
        add_arc(job, place, setup[last][job], leave[last, place + 1])
    model.add(total(firsts) <= shop.machines)
    for job in shop.jobs:
        model.add(total([chosen for place in counts for chosen in enter[job, place]]) == 1)
        for place in counts[1:]:
            model.add(total(enter[job, place]) == total(leave[job, place]))
    model.minimize(total(costs))
    return model


@takes(PARALLEL, "setup")
def arcs(shop: Shop) -> CpModel:
    """Each job follows one other, or opens a machine. It is small, and its bound is weak."""
    require((shop.machines > 1 or shop.setup) and shop.n_jobs**2 <= MOST_VARIABLES)
    model = CpModel()
    starts, opens = new_starts(model, shop), [model.new_bool_var("") for _ in shop.jobs]
    follows = {pair: model.new_bool_var("") for pair in permutations(shop.jobs, 2)}
    for (last, job), chosen in follows.items():
        _order_if(model, shop, starts, last, job, chosen)
    for job in shop.jobs:
        others = set(shop.jobs) - {job}
        model.add(opens[job] + total([follows[other, job] for other in others]) == 1)
        model.add(total([follows[job, other] for other in others]) <= 1)
    model.add(total(opens) <= shop.machines)
    return minimise(model, shop, starts)


@takes(PARALLEL, "eligible")
def pairs(shop: Shop) -> CpModel:
    """No job has a choice of machine. Of every two on the same one, one goes first."""
    require(max(map(len, shop.eligible)) == 1 and shop.n_jobs**2 <= MOST_VARIABLES)
    model = CpModel()
    starts, work_before = new_starts(model, shop), [[] for _ in shop.jobs]
    for one, other in combinations(shop.jobs, 2):
        if shop.eligible[one] == shop.eligible[other]:
            chosen = model.new_bool_var("")
            for first, second, holds in (one, other, chosen), (other, one, 1 - chosen):
                _order_if(model, shop, starts, first, second, holds)
                work_before[second].append(shop.processing[first] * holds)
    for job in shop.jobs:
        model.add(starts[job] >= min(shop.release) + total(work_before[job]))
    return minimise(model, shop, starts)


def _order_if(
    model: CpModel, shop: Shop, starts: list, last: int, job: int, chosen: LinearExpr
) -> None:
    setup = shop.setup[last][job] if shop.setup else 0
    slack = max(shop.deadline[last] + setup - shop.release[job], 0)
    model.add(starts[job] >= starts[last] + shop.processing[last] + setup - slack * (1 - chosen))


@takes("release processing delivery")
def loads(shop: Shop) -> CpModel:
    """Plain makespan: each job has a machine, and the k-th longest one of the first k."""
    require(shop.is_plain_makespan)
    model, lengths = CpModel(), sorted(shop.processing, reverse=True)
    runs = [[model.new_bool_var("") for _ in shop.jobs] for _ in range(shop.machines)]
    for job in shop.jobs:
        model.add(total([row[job] for row in runs[: job + 1]]) == 1)
    last = model.new_int_var(shop.floor, shop.horizon, "")
    for row in runs:
        model.add(last >= weighted(row, lengths))
    model.minimize(last)
    return model
