"""A rule that cannot be declared: the loader may not lift two heavy parts in a row."""

from random import Random

import bnb

random = Random(3)
p1, p2 = (random.choices(range(10, 60), k=12) for _ in range(2))
HEAVY = {job for job in range(12) if p1[job] + p2[job] > 75}


def two_heavy_in_a_row(node: bnb.Node) -> bool:
    """The hook sees every beginning of an order, so the last two jobs are all that is new."""
    return len(node.jobs) >= 2 and {*node.jobs[-2:]} <= HEAVY


if __name__ == "__main__":
    shop = bnb.Flowshop(p1, p2)
    for name, hook in ("free", None), ("ruled", two_heavy_in_a_row):
        result = bnb.solve(shop, prune=hook)
        order = [row.job for row in result.schedule or () if row.machine == 0]
        lifts = "".join("H" if job in HEAVY else "." for job in order)
        print(name, result.status, result.objective, lifts)
