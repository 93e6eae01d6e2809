"""What the tests of all four problems share."""

from random import Random

from hypothesis import strategies as st

from bnb import registry
from bnb.engine.options import Options
from bnb.registry import solver_for
from bnb.solvers.flowshop.params import Rule as FlowshopRule
from bnb.solvers.heads_tails.params import Rule as HeadsTailsRule
from bnb.solvers.parallel_setups.params import Rule as ParallelSetupsRule
from bnb.solvers.rules import Common
from bnb.solvers.unit_delay.params import Rule as UnitDelayRule

STRATEGIES = ("depth-first", "best-first", "beam")
RULES = {
    rule.name.lower().replace("_", " "): rule
    for rules in (Common, FlowshopRule, HeadsTailsRule, ParallelSetupsRule, UnitDelayRule)
    for rule in rules
}


def solve(instance, without=(), **options):
    """bnb.solve, with the named heuristics, bounds and rules switched off."""
    return start(instance, without, **options).execute()


def start(instance, without=(), **options):
    """A run that has yet to be executed. A name that is no solver's rule is a KeyError."""
    rules = {RULES[name.lower().replace("-", " ")] for name in without}
    if Common.HEURISTIC in rules:  # under a prune hook, it is a source of schedules too
        rules.add(Common.FREE_RUN)
    return registry.start(instance, Options(**options), rules)


def encode(instance):
    return solver_for(instance).encode(instance)


def assert_sound(instance, result, optimum):
    """What must hold however a run stops."""
    assert result.lower_bound <= optimum <= result.objective
    assert instance.evaluate(result.schedule) == result.objective
    assert (result.status == "optimal") == (result.lower_bound == result.objective)


def assert_optimal(instance, result, optimum):
    assert_sound(instance, result, optimum)
    assert (result.status, result.stop_reason) == ("optimal", "finished")


@st.composite
def columns(draw, count, min_jobs=1, max_jobs=7, tops=(1, 2, 3, 5, 9, 30)):
    """`count` lists of times of one length, on scales small enough to be rich in ties and zeros."""
    n_jobs = draw(st.integers(min_jobs, max_jobs))
    random = Random(draw(st.integers(0, 2**32)))
    scales = [draw(st.sampled_from(tops)) for _ in range(count)]
    return [[random.randint(0, top) for _ in range(n_jobs)] for top in scales]


def label(value):
    """A test's id. That of a set is the same in every process, as pytest-xdist needs."""
    return str(sorted(value) if isinstance(value, set | frozenset) else value)
