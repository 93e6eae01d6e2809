"""Dominance, beams and checkpoints for a Problem in Python."""

import math
from random import Random

import pytest

import bnb
from tests.support import STRATEGIES


class Tardiness:
    """One machine with releases, rich in ties. A state is (jobs left, time, cost, order)."""

    def __init__(self, n_jobs, seed=0, top=5):
        random = Random(seed)
        self.jobs = [[random.randint(0, top * k) for k in (2, 1, 3)] for _ in range(n_jobs)]

    def root(self):
        return frozenset(range(len(self.jobs))), 0, 0, ()

    def then(self, state, job):
        (left, time, cost, order), (release, length, due) = state, self.jobs[job]
        end = max(time, release) + length
        return left - {job}, end, cost + max(end - due, 0), (*order, job)

    def branch(self, state):
        return [self.then(state, job) for job in sorted(state[0])]

    def bound(self, state):
        return state[2]

    def objective(self, state):
        return None if state[0] else state[2]

    def dominance(self, state):
        return state[0], state[1:3]

    def optimum(self, refuses=lambda state: False):
        def best(state):
            allowed = (child for child in self.branch(state) if not refuses(child))
            return min(map(best, allowed), default=math.inf) if state[0] else state[2]

        return best(self.root())


def cost(result):
    assert result.status in ("optimal", "infeasible")
    return math.inf if result.objective is None else result.objective


@pytest.mark.parametrize("strategy", [*STRATEGIES, lambda node: node.depth])
@pytest.mark.parametrize("memory_limit", [None, 500_000])
def test_dominance_keeps_the_optimum_at_every_stop(strategy, memory_limit):
    for seed in range(25):
        problem, options = Tardiness(6, seed), {"strategy": strategy, "memory_limit": memory_limit}
        optimum = problem.optimum()
        whole = bnb.solve(problem, **options)
        assert cost(whole) == optimum
        for limit in range(0, whole.stats.nodes, 17):
            result = bnb.solve(problem, node_limit=limit, **options)
            assert result.lower_bound <= optimum and result.stats.nodes <= limit


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_dominance_saves_nodes(strategy):
    problem, plain = Tardiness(8, top=50), Tardiness(8, top=50)
    plain.dominance = None
    with_it, without = (bnb.solve(each, strategy=strategy) for each in (problem, plain))
    assert with_it.objective == without.objective and with_it.stats.cuts["memory"] > 0
    assert with_it.stats.nodes < without.stats.nodes / 3


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("order_free", [False, True])
def test_a_prune_hook_turns_it_off_unless_it_is_order_free(strategy, order_free):
    for seed in range(25):
        problem = Tardiness(6, seed)

        def refuses(state, seed=seed):
            mark = (state[0], state[3][-1:]) if order_free else state[3][-2:]
            return bool(state[3]) and hash((seed, mark)) % 4 == 0

        options = {"strategy": strategy, "order_free": order_free}
        result = bnb.solve(problem, prune=lambda node, no=refuses: no(node.state), **options)
        assert cost(result) == problem.optimum(refuses)
        assert order_free or "memory" not in result.stats.cuts


def test_a_cluster_reaches_the_optimum(client, replies):
    problem = Tardiness(12, top=3)
    assert cost(bnb.solve(problem, executor=client)) == cost(bnb.solve(problem, strategy="beam"))
    assert replies


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (lambda state: 7, TypeError, "a key and a sequence of values"),
        (lambda state: (state[0], state[2]), TypeError, "a key and a sequence of values"),
        (lambda state: (0, state[3]), ValueError, "for one key"),
    ],
)
def test_a_malformed_dominance_is_named(answer, error, message):
    problem = Tardiness(4, top=50)
    problem.dominance = answer
    with pytest.raises(error, match=message):
        bnb.solve(problem)


def refuses_odd_starts(node):
    return node.depth == 1 and node.state[3][0] % 2 == 1


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("prune", [None, refuses_odd_starts])
def test_short_runs_from_a_checkpoint_add_up(strategy, prune, tmp_path):
    problem, options = Tardiness(8, top=50), {"strategy": strategy, "prune": prune}
    optimum, bounds = cost(bnb.solve(problem, **options)), []
    options |= {"checkpoint": tmp_path / "run", "checkpoint_tag": "v1", "node_limit": 100}
    while (result := bnb.solve(problem, **options)).status != "optimal":
        bounds.append(result.lower_bound)
        assert len(bounds) < 300
    assert bounds and bounds == sorted(bounds) and bounds[-1] <= optimum == result.objective
    assert bnb.solve(problem, **options).stats.nodes == 0


def test_runs_add_up_from_an_initial_state_under_a_hook(tmp_path):
    problem = Tardiness(7, top=50)
    options = {"initial": bnb.solve(problem), "prune": refuses_odd_starts, "node_limit": 100}
    runs = (
        bnb.solve(problem, checkpoint=tmp_path / "run", checkpoint_tag="v1", **options)
        for _ in range(100)
    )
    assert any(result.status == "optimal" for result in runs)


def test_a_checkpoint_is_never_wrong_for_another_hook(tmp_path):
    problem, options = (
        Tardiness(6, top=50),
        {"checkpoint": tmp_path / "run", "checkpoint_tag": "v1"},
    )
    first = bnb.solve(problem, **options).schedule[3][0]

    def refuses(state):
        return state[3][:1] == (first,)

    with pytest.warns(UserWarning, match="could not be shown to be the same"):
        result = bnb.solve(problem, prune=lambda node: refuses(node.state), **options)
    assert cost(result) == problem.optimum(refuses) > problem.optimum()
    with pytest.warns(UserWarning, match="could not be shown to be the same"):
        assert cost(bnb.solve(problem, **options)) == problem.optimum()


def test_a_checkpoint_of_something_else_is_refused(tmp_path):
    problem, path = Tardiness(5, top=50), tmp_path / "run"
    bnb.solve(problem, checkpoint=path, checkpoint_tag="v1")
    with pytest.raises(ValueError, match="the checkpoint_tag 'v1'"):
        bnb.solve(problem, checkpoint=path, checkpoint_tag="v2")
    with pytest.raises(ValueError, match="another instance"):
        bnb.solve(bnb.UnitDelay([1]), checkpoint=path, checkpoint_tag="v1")
    problem.objective = lambda state: None if state[0] else state[2] + 1
    with pytest.raises(ValueError, match="another objective"):
        bnb.solve(problem, checkpoint=path, checkpoint_tag="v1")
    bnb.solve(bnb.UnitDelay([1]), checkpoint=(path := tmp_path / "other"), checkpoint_tag="v1")
    with pytest.raises(ValueError, match="another problem"):
        bnb.solve(problem, checkpoint=path, checkpoint_tag="v1")


def test_states_that_do_not_pickle_fail_at_once(tmp_path):
    problem = Tardiness(3)
    problem.root = lambda: (frozenset(range(3)), 0, 0, (lambda: 0,))
    with pytest.raises(TypeError, match="states that pickle"):
        bnb.solve(problem, checkpoint=tmp_path / "run", checkpoint_tag="v1")
