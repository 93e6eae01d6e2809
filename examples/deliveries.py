"""A Problem in Python, with dominance: the shortest round of deliveries, each within its window."""

import math
from random import Random
from typing import NamedTuple

import bnb


class Van(NamedTuple):
    route: tuple[int, ...]  # from the depot, which is stop 0
    left: frozenset[int]
    distance: int
    time: int


class Deliveries:
    def __init__(self, travel: list[list[int]], windows: list[tuple[int, int]]) -> None:
        self.travel, self.windows, stops = travel, windows, range(len(travel))
        self.nearest = [min(travel[one][to] for one in stops if one != to) for to in stops]

    def root(self) -> Van:
        return Van((0,), frozenset(range(1, len(self.travel))), 0, 0)

    def branch(self, van: Van) -> list[Van]:
        children, legs = [], self.travel[van.route[-1]]
        for stop in sorted(van.left):
            opens, closes = self.windows[stop]
            if van.time + legs[stop] > closes:  # no detour gets there sooner
                return []
            time = max(van.time + legs[stop], opens)
            children.append(
                Van((*van.route, stop), van.left - {stop}, van.distance + legs[stop], time)
            )
        return children

    def bound(self, van: Van) -> int:
        return van.distance + self.nearest[0] + sum(self.nearest[stop] for stop in van.left)

    def objective(self, van: Van) -> int | None:
        return None if van.left else van.distance + self.travel[van.route[-1]][0]

    def dominance(self, van: Van) -> tuple[object, tuple[int, int]]:
        """At one stop with the same stops left, it is best to be early and have driven less."""
        return (van.route[-1], van.left), (van.distance, van.time)


def draw(n_stops: int, seed: int = 0) -> Deliveries:
    """The windows lie around the times of one round, so that there is a solution."""
    random = Random(seed)
    places = [(random.randint(0, 100), random.randint(0, 100)) for _ in range(n_stops)]
    travel = [[math.ceil(math.dist(one, other)) for other in places] for one in places]
    windows, time = [(0, 0)], 0
    for stop in range(1, n_stops):
        time += travel[stop - 1][stop]
        windows.append((time - random.randint(0, 300), time + random.randint(0, 300)))
    return Deliveries(travel, windows)


if __name__ == "__main__":
    result = bnb.solve(draw(25), strategy="beam")
    assert result.schedule is not None
    print(result.status, result.objective, f"{result.stats.nodes:,} nodes", result.schedule.route)
