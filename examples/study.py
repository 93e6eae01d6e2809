"""A study over many instances, on all cores: how long do orders take with one more machine?"""

from itertools import product
from random import Random
from statistics import mean

import bnb

N_JOBS, DAYS, MACHINES = 20, range(10), (2, 3, 4)


def day(seed: int, machines: int) -> bnb.ParallelSetups:
    """Orders arrive through the morning, and a change of colour takes 15 minutes."""
    draw = Random(seed).choices
    release, processing, colours = (draw(range(top), k=N_JOBS) for top in (240, 60, 4))
    setup = [[15 * (one != other) for other in colours] for one in colours]
    return bnb.ParallelSetups(machines, release, [10 + time for time in processing], setup)


if __name__ == "__main__":  # the worker processes may import this file
    shops = [day(*case) for case in product(DAYS, MACHINES)]
    minutes: dict[int, list[float]] = {machines: [] for machines in MACHINES}
    for index, result in bnb.solve_many(shops):
        if isinstance(result, Exception):
            raise result
        shop = shops[index]
        minutes[shop.machines].append((result.objective - shop.release.sum()) / N_JOBS)
    for machines, each_day in minutes.items():
        print(f"{machines} machines: {mean(each_day):.1f} minutes from arrival to end")
