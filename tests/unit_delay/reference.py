"""Brute force and the paper's formulas in plain Python, and instances to try them on."""

from functools import cache
from itertools import accumulate, permutations
from random import Random

import numpy as np
from hypothesis import strategies as st

from bnb.kernels.unit_delay.prefix import OwnedPrefix
from bnb.kernels.unit_delay.shop import Shop


@st.composite
def delays(draw, min_jobs=1, max_jobs=7):
    """Few distinct values, on scales from all ties to far apart."""
    random = Random(draw(st.integers(0, 2**32)))
    top = draw(st.sampled_from((1, 3, 5, 8, 12, 40)))
    values = [random.randint(0, top) for _ in range(draw(st.integers(2, 7)))]
    return tuple(random.choice(values) for _ in range(draw(st.integers(min_jobs, max_jobs))))


def makespan(delay, order):
    end = 0
    for arrival in sorted(rank + 1 + delay[job] for rank, job in enumerate(order)):
        end = max(end, arrival) + 1
    return end


@cache
def best_completions(delay):
    """The least makespan under every prefix."""
    best = {}
    for order in permutations(range(len(delay))):
        cost = makespan(delay, order)
        for depth in range(len(delay) + 1):
            best[order[:depth]] = min(cost, best.get(order[:depth], cost))
    return best


def optimum(delay):
    """Over the distinct orders of the delays, which is quick for a dozen jobs of few kinds."""

    @cache
    def finish(left, busy):
        if not left:
            return max(busy) + 1
        rank, ends = len(delay) - len(left), []
        for value in set(left):
            slot = rank + 1 + value
            while slot in busy:
                slot += 1
            index = left.index(value)
            later = frozenset(time for time in busy | {slot} if time > rank)
            ends.append(finish(left[:index] + left[index + 1 :], later))
        return min(ends)

    return finish(tuple(sorted(delay)), frozenset())


def slots(delay, prefix, opens=0):
    """The slot rule."""
    taken = []
    for rank, job in enumerate(prefix):
        slot = max(rank + 1 + delay[job], opens)
        while slot in taken:
            slot += 1
        taken.append(slot)
    return taken


def lb(delay):
    sums = enumerate(accumulate(sorted(delay, reverse=True)), 1)
    return max((-(-total // count) + count + 1 for count, total in sums), default=0)


def stretched(delay, prefix, opens=0):
    return [slot - rank - 1 for rank, slot in enumerate(slots(delay, prefix, opens))]


def unplaced(delay, prefix):
    return sorted((value for job, value in enumerate(delay) if job not in prefix), reverse=True)


def val4(delay, prefix, target):
    rest = unplaced(delay, prefix)
    return max(
        lb(stretched(delay, prefix, target - len(prefix) - count) + rest[:count])
        for count in range(1, len(rest) + 1)
    )


def shop(delay, opens=0):
    times = np.array(delay, np.int64)
    return Shop(times, np.argsort(-times, kind="stable").astype(np.int32), opens)


def node(delay, prefix=(), opens=0):
    return OwnedPrefix(shop(delay, opens), prefix)
