"""The algorithm of Moukrim, Rebaine and Serairi (2014): one feasibility test after another."""

from itertools import product

from bnb.kernels.unit_delay.lists import Priority, list_schedule
from bnb.kernels.unit_delay.moukrim import TESTS, MoukrimTree
from bnb.kernels.unit_delay.prefix import OwnedPrefix
from bnb.kernels.unit_delay.shop import Shop
from bnb.problems.run import PlanRun
from bnb.problems.schedule import plan_of
from bnb.problems.unit_delay.delays import Delays


def solve(run: PlanRun, delays: Delays) -> None:
    shop = delays.shop(delays.root_bound)
    run.raise_bound(delays.root_bound)
    if run.uses("heuristic"):
        root, plans = OwnedPrefix(shop), []
        for postpone, priority in product((True, False), reversed(Priority)):
            plans.append(plan_of(list_schedule(root, priority, postpone)))
            run.offer(plans[-1], mend=False)
            run.check()
        if run.restricted:
            run.offer(min(plans, key=run.solver.cost))
    if run.restricted:
        # A hook may put the optimum far above the bound, and failed tests yield no schedule.
        run.search(_tree(run, shop))
        return
    while (target := run.lower_bound) < run.cutoff:
        run.search(_tree(run, delays.shop(target)), target + 1)


def _tree(run: PlanRun, shop: Shop) -> MoukrimTree:
    return MoukrimTree(
        shop,
        tests=[name for name in TESTS if run.uses(name)],
        twins=run.exchanges("twins"),
        same_slot=run.exchanges("same slot"),
        waiting=run.exchanges("waiting"),
        heuristic=run.uses("heuristic"),
    )
