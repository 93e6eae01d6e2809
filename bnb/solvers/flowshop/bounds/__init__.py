"""The named lower bounds of Gharbi et al. (2013). See docs/flowshop-bounds.md."""

from functools import cache, partial

from bnb.problems.flowshop import Flowshop
from bnb.solvers.flowshop.bounds import linear, one_machine, waiting
from bnb.solvers.flowshop.bounds.jobs import Jobs
from bnb.solvers.solver import Bound

# Up to these numbers of jobs, each took about a second at most on the hardest instances tried.
CHEAP_ASSIGNMENT, CHEAP_LP, CHEAP_SEARCH = 700, 100, 40


def named_bounds(instance: Flowshop) -> dict[str, Bound]:
    jobs = Jobs(instance)

    @cache
    def wait(level: int) -> int:
        return waiting.LEVELS[level](jobs)

    def after_waiting(level: int) -> int:
        return jobs.first_machine_bound() + wait(level)

    def blended(level: int) -> int:
        return jobs.blended_bound(wait(level))

    def is_cheap(level: int) -> bool:
        return level < 3 or instance.n_jobs <= CHEAP_ASSIGNMENT

    return {
        "BK1": Bound(jobs.first_machine_bound),
        "BK2": Bound(jobs.second_machine_bound),
        **{f"WT{i}": Bound(partial(after_waiting, i), is_cheap(i)) for i in range(1, 6)},
        "SM1": Bound(partial(one_machine.preemptive, jobs)),
        "SM3": Bound(partial(one_machine.exact, jobs), instance.n_jobs <= CHEAP_SEARCH),
        "SM4": Bound(partial(one_machine.matched, jobs)),
        "LP": Bound(partial(linear.positional, jobs), instance.n_jobs <= CHEAP_LP),
        # There is no LR5: the fifth level counts more than waiting.
        **{f"LR{i}": Bound(partial(blended, i), is_cheap(i)) for i in range(5)},
    }
