import json
import subprocess
import sys
from itertools import pairwise, permutations
from pathlib import Path

import bnb
from examples import deliveries
from examples.makespan.solve import SEEDS, taillard
from tests.engine.kit import python

EXAMPLES = Path(__file__).parent.parent / "examples"
PUBLISHED = [1278, 1359, 1081, 1293, 1235, 1195, 1234, 1206, 1230, 1108]


def run(script):
    """The words of each line that it prints."""
    environment = python("")["env"]
    output = subprocess.check_output(
        [sys.executable, EXAMPLES / script], env=environment, text=True
    )
    return [line.split(maxsplit=4) for line in output.splitlines()]


def test_the_typed_script_runs():
    assert run("../tests/typed/user.py") == []


def test_the_service_reports_progress_and_is_cancelled():
    *reports, (reason, bound, objective) = run("service.py")
    assert reason == "stopped" and 0.999 * int(objective) <= int(bound) < int(objective)
    assert ["{'state':", "'running',"] in [words[:2] for words in reports]


def test_the_hook_keeps_heavy_parts_apart():
    free, ruled = run("hook.py")
    assert free[1] == ruled[1] == "optimal" and int(free[2]) < int(ruled[2])
    assert "HH" in free[3] and "HH" not in ruled[3]


def test_the_study_finds_that_each_machine_helps():
    two, three, four = (float(words[2]) for words in run("study.py"))
    assert two > three > four


def test_deliveries_runs():
    assert run("deliveries.py")[0][0] == "optimal"


def test_deliveries_matches_brute_force():
    def length(problem, route):
        time = 0
        for one, to in pairwise(route):
            time = max(time + problem.travel[one][to], problem.windows[to][0])
            if time > problem.windows[to][1]:
                return float("inf")
        return sum(problem.travel[one][to] for one, to in pairwise((*route, 0)))

    for seed in range(5):
        problem = deliveries.draw(8, seed)
        best = min(length(problem, (0, *route)) for route in permutations(range(1, 8)))
        assert bnb.solve(problem).objective == best


def test_makespan_proves_taillards_instances():
    for seed, best, words in zip(SEEDS, PUBLISHED, run("makespan/solve.py"), strict=True):
        order, times, ends = json.loads(words[4]), taillard(seed), [0] * 5
        for job in order:
            for machine, time in enumerate(times[job]):
                ends[machine] = max(ends[machine], ends[machine - 1] if machine else 0) + time
        assert words[:2] == ["optimal", str(best)]
        assert sorted(order) == list(range(20)) and ends[-1] == best
