"""A program written against 0.2.0, and the files that it stored. It must pass on every later release.

`program.py store` made the files beside it, once. What 0.1.0 had is left to that release's program.
"""

import json
import pickle
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

import bnb

HERE = Path(__file__).resolve().parent
RESULT_FORMATS = "json", "csv", "xlsx"
random = Random(2)


def times(count, low=1, high=100):
    return [low + int(random.random() * (high - low + 1)) for _ in range(count)]


RULES = {
    "deadline": [300, None, None, 500, None, None],
    "precedence": [(4, 1)],
    "available": [5, 20],
}
PARALLEL_RULES = RULES | {
    "frozen": [[], [2]],
    "eligible": [None, [0], None, None, None, [1]],
    "breaks": [[(120, 150)], []],
}
SHOPS = {
    "flowshop": bnb.Flowshop(times(6), times(6), names=list("abcdef"), frozen=["c"], **RULES),
    "heads-tails": bnb.HeadsTails(2, times(6), times(6), times(6), **PARALLEL_RULES),
    "parallel-setups": bnb.ParallelSetups(
        2,
        times(6),
        times(6),
        [times(6, 0, 20) for _ in range(6)],
        weight=times(6, 1, 5),
        due=times(6),
        initial_setup=times(6, 0, 9),
        **PARALLEL_RULES,
    ),
}
CLASH = bnb.Flowshop([3, 3], [1, 1], deadline=[4, 4])
SHEET = "Order,Work (h),Deadline\nAxle,1.5,2026-03-02 09:30\nCam,0.25,\n"


class Knapsack:
    """A state is (items decided, room left, value)."""

    items = tuple(zip(times(30, 20, 60), times(30, 20, 60)))

    def root(self):
        return 0, 400, 0

    def branch(self, state):
        decided, room, value = state
        if decided < len(self.items):
            weight, worth = self.items[decided]
            if weight <= room:
                yield decided + 1, room - weight, value + worth
            yield decided + 1, room, value

    def bound(self, state):
        return -state[2] - 2 * state[1] - 100

    def objective(self, state):
        return -state[2]

    def dominance(self, state):
        return state[0], (-state[1], -state[2])


def too_early(node):
    return node.jobs[-1] % 3 == 0 and node.depth < 5


# Each was stopped near its end, so a run that goes on from its checkpoint has little left to do.
UNFINISHED = {
    "dive": (bnb.Flowshop(times(20), times(20)), {"method": "gharbi"}),
    "sweep": (bnb.Flowshop(times(60), times(60)), {}),
    "hook": (bnb.Flowshop(times(11), times(11)), {"prune": too_early, "method": "gharbi"}),
    "own": (Knapsack(), {"checkpoint_tag": "items"}),
}


def command(*arguments):
    line = [sys.executable, "-m", "bnb", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, cwd=HERE)
    assert done.returncode == 0, done.stderr


def read_sheet(folder):
    (folder / "orders.csv").write_text(SHEET)
    options = {"machines": 1, "problem": "parallel-setups", "columns": {"processing": "Work (h)"}}
    return bnb.read(folder / "orders.csv", origin="2026-03-02 08:00", unit="min", **options)


def store(folder):
    facts = {}
    for name, shop in SHOPS.items():
        (HERE / f"{name}.json").write_text(json.dumps(shop.to_dict()))
        for suffix in RESULT_FORMATS:
            command("solve", f"{name}.json", "--output", f"{name}.result.{suffix}")
    shops = [*SHOPS.values(), CLASH, read_sheet(folder)]
    (HERE / "solved.pickle").write_bytes(pickle.dumps([(shop, bnb.solve(shop)) for shop in shops]))
    for name, (problem, options) in UNFINISHED.items():
        whole = bnb.solve(problem, checkpoint=folder / name, **options)
        limit = whole.stats.nodes * 9 // 10
        part = bnb.solve(
            problem, checkpoint=HERE / f"{name}.checkpoint", node_limit=limit, **options
        )
        assert part.status != "optimal"
        facts[name] = {
            "optimum": whole.objective,
            "nodes": whole.stats.nodes,
        }
    (HERE / "facts.json").write_text(json.dumps(facts, indent=1))


def check_stored_results(folder):
    for name, shop in SHOPS.items():
        assert bnb.read(HERE / f"{name}.json") == shop
        for suffix in RESULT_FORMATS:
            command("check", f"{name}.json", f"{name}.result.{suffix}")
    solved = pickle.loads((HERE / "solved.pickle").read_bytes())
    assert [shop for shop, _ in solved] == [*SHOPS.values(), CLASH, read_sheet(folder)]
    for shop, stored in solved:
        result = bnb.solve(shop, strategy="beam", absolute_gap=0)
        assert (result.status, result.objective) == (stored.status, stored.objective)
        if shop == CLASH:
            assert "deadline" in stored.explanation and "deadline" in result.explanation
        else:
            assert shop.evaluate(stored.schedule) == stored.objective
    assert "2026-03-02 09:45" in solved[-1][1].to_frame("pandas").to_csv()
    assert "2026-03-02 08:05" in bnb.solve(solved[-1][0].replace(deadline=[5, None])).explanation


def check_checkpoints(folder):
    for name, fact in json.loads((HERE / "facts.json").read_text()).items():
        problem, options = UNFINISHED[name]
        path = shutil.copy(HERE / f"{name}.checkpoint", folder)
        result = bnb.solve(problem, checkpoint=path, **options)
        assert (result.status, result.objective) == ("optimal", fact["optimum"]), name
        assert result.stats.nodes < fact["nodes"] / 2, f"{name}: the search began again"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        if sys.argv[1:] == ["store"]:
            store(Path(temporary))
        check_stored_results(Path(temporary))
        check_checkpoints(Path(temporary))
    print("0.2.0: the program runs, and its files open")
