"""What machine time is worth under weights and due dates, and the bound that follows, at any size.

Each job's work is sent to stretches of time, as in a transportation problem, whose duals are the
worth. They need not be exact, as any worth gives a bound.
"""

from typing import NamedTuple

import numpy as np

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.parallel_setups.capacity import cheapest_ends
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control
from bnb.problems.validation import total, weighted_total
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding

STRETCHES = 96  # from 100 on, LAPACK would start threads of its own
LEAST_CAPACITY = 0.01  # of a stretch, which keeps its worth finite
LAYOUTS = 2  # of the stretches: the second has more of them where the worth changes
MOST_SENT = 600  # jobs: more are sampled
CLASSES = 12  # of releases, and of due dates, over which a sample is spread
FIRST_TEMPERATURE, LAST_TEMPERATURE = 16, 0.05  # times a problem's scale
COOLING = 3
MOST_STEPS = 12  # of Newton's method, at one temperature
MOST_CUTBACKS = 20  # of one step, each to a quarter
BALANCED = 0.02  # of a stretch's capacity: the largest excess at which it has converged
MOST_WORK = 10**8  # jobs times the steps in which the worth is then charged
MOST_CHARGED = 4096  # such steps
FIXED_BITS, MOST_PRECISION = 59, 20  # for all the weights times the span; and after the point


class Charged(NamedTuple):
    """For each job: minus its least cost, the machine's time included, and the end that has it."""

    bound: int
    prices: Floats
    ends: Values


class Problem(NamedTuple):
    """`costs` is by job and stretch, for a unit of work. One more stretch has no limit."""

    work: Floats
    capacity: Floats
    costs: Floats
    scale: float  # what a typical job's work loses by a stretch's delay


def charge_for_time(
    encoding: ParallelSetupsEncoding, shop: Shop, lengths: Values, plan: Plan, control: Control
) -> Charged:
    """`shop` may have later releases than the encoding, and `lengths` have the least setups."""
    lost = _lost_time(encoding)
    if encoding.instance.breaks:  # setups go on during a break
        lengths = encoding.processing
    ends = np.maximum(encoding.timing.ends(plan), shop.releases + encoding.processing)
    span = int(ends.max()) + 1  # later time is free
    edges, worth = np.linspace(0, span, STRETCHES + 1), np.zeros(STRETCHES)
    for _ in range(LAYOUTS * (lengths * encoding.weight).any()):
        edges = _where_it_changes(edges, worth)
        worth = _balance(_problem(shop, lengths, edges, lost), control)

    # From here on all is in integers, with the worth in fixed point and level within each step.
    step = span // min(max(MOST_WORK // shop.n_jobs, STRETCHES), MOST_CHARGED) + 1
    steps = np.arange(span // step + 1) * step
    worth = np.nan_to_num(np.interp(_middles(steps), _middles(edges), worth))
    most_cost = shop.total_weight * (span + int(lengths.max()))
    precision = min(FIXED_BITS - most_cost.bit_length(), MOST_PRECISION)
    fixed = (worth.clip(0, shop.total_weight) * 2.0**precision).astype(np.int64)
    costs, ends = cheapest_ends(shop, control, lengths, fixed, step, precision)
    rent = shop.n_machines * step * total(fixed) - weighted_total(fixed, _within(lost, steps))
    return Charged(-((rent - total(costs)) >> precision), -costs / 2.0**precision, ends)


def _lost_time(encoding: ParallelSetupsEncoding) -> Values:
    """Rows of (start, end), in each of which some machine is not yet available or has a break."""
    if encoding.constrained is None or encoding.n_machines != encoding.shop.n_machines:
        return np.zeros((0, 2), np.int64)
    data = encoding.constrained.data
    first = data.available.clip(0)
    breaks = (own.clip(time) for own, time in zip(data.breaks, first, strict=True))
    return np.vstack([np.column_stack([0 * first, first]), *breaks])


def _within(spans: Values, edges: Values) -> Values:
    """How much of some spans lies between each two edges."""

    def passed(times: Values) -> Values:
        """By each edge, the time since all of those before it. Overflows cancel out."""
        count = np.searchsorted(times, edges)
        since: Values = count * edges - np.append(0, times.cumsum())[count]
        return since

    return np.diff(passed(np.sort(spans[:, 0])) - passed(np.sort(spans[:, 1])))


def _middles(edges: Floats | Values) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def _where_it_changes(edges: Floats, worth: Floats) -> Floats:
    """New edges: a third spread evenly, and the others where the worth changes."""
    change = np.abs(np.gradient(worth))
    shares = np.diff(edges) / edges[-1] + 2 * change / max(change.sum(), 1e-300)
    return np.interp(np.linspace(0, shares.sum(), len(edges)), np.append(0, shares.cumsum()), edges)


def _problem(shop: Shop, lengths: Values, edges: Floats, lost: Values) -> Problem:
    weight, due = shop.end_costs.T
    jobs, widths = np.flatnonzero(lengths * weight), np.diff(edges)
    ratio, work = weight[jobs] / lengths[jobs], lengths[jobs] / shop.n_machines
    scale = float(np.median(ratio) * np.median(widths))
    if len(jobs) > MOST_SENT:
        size = edges[-1] / CLASSES
        order = np.lexsort((ratio, due[jobs] // size, shop.releases[jobs] // size))
        share = work.sum() / MOST_SENT
        sample = order[np.searchsorted(work[order].cumsum(), (np.arange(MOST_SENT) + 0.5) * share)]
        jobs, ratio, work = jobs[sample], ratio[sample], np.full(MOST_SENT, share)
    release, half = shop.releases[jobs, None], lengths[jobs, None] / 2
    times = np.append(_middles(edges), edges[-1])
    costs = ratio[:, None] * (np.maximum(times, release + half) + half - due[jobs, None]).clip(0)
    costs[:, :-1][edges[1:] <= release] = np.inf
    capacity = widths - _within(lost, edges.astype(np.int64)) / shop.n_machines
    return Problem(
        work,
        np.maximum(capacity, LEAST_CAPACITY * widths),
        costs - costs.min(axis=1, keepdims=True),
        scale,
    )


def _balance(problem: Problem, control: Control) -> Floats:
    """Newton's method on the dual, smoothed at a falling temperature.

    Products go through einsum, as BLAS would start threads of its own.
    """
    work, capacity, costs, scale = problem

    def evaluate(worth: Floats, temperature: float) -> tuple[float, Floats, Floats]:
        """The dual's value, each job's shares, and each stretch's idle time."""
        excess = (costs + np.append(worth, 0)) / temperature
        least = excess.min(axis=1, keepdims=True)
        shares = np.exp(np.maximum(least - excess, -100))
        sums, idle = (
            shares.sum(axis=1, keepdims=True),
            capacity * np.exp(np.clip(-worth / temperature, -100, 100)),
        )
        value = temperature * ((work * (least - np.log(sums))[:, 0]).sum() - idle.sum())
        return value - (capacity * worth).sum(), (shares / sums)[:, :-1], idle

    worth, temperature = np.zeros(STRETCHES), FIRST_TEMPERATURE * COOLING * scale
    while temperature > LAST_TEMPERATURE * scale:
        temperature /= COOLING
        value, shares, idle = evaluate(worth, temperature)
        for _ in range(MOST_STEPS):
            control.check()
            flows = work[:, None] * shares
            load = flows.sum(axis=0) + idle
            if np.abs(load / capacity - 1).max() < BALANCED:
                break
            curvature = np.diag(load + 1e-6 * capacity) - np.einsum("js,jt->st", flows, shares)
            step, before = temperature * np.linalg.solve(curvature, load - capacity), value
            for _ in range(MOST_CUTBACKS):
                value, shares, idle = evaluate(worth + step, temperature)
                if value > before:
                    break
                step /= 4
            worth += step
    return worth
