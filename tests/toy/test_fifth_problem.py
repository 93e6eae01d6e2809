"""A model file, a kernel, a solver and one line in the registry: all the rest comes with them."""

import importlib
import json
import pickle
import shutil
import subprocess
from itertools import permutations
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import bnb
from bnb.cli import main
from bnb.problems import PROBLEMS
from bnb.problems.description import GENERATORS
from bnb.registry import SOLVERS
from tests.engine.kit import python
from tests.support import assert_optimal, assert_sound

KERNELS = Path(__file__).parents[2] / "kernels"
BUILD = """
import sys
from Cython.Build import cythonize
from setuptools import Extension, setup
tree = Extension("toy_tree", ["toy_tree.pyx"], [sys.argv[1]], extra_compile_args=["-O0"])
modules = cythonize([tree], include_path=["include"], compiler_directives={"auto_pickle": False})
setup(py_modules=[], ext_modules=modules, script_args=["build_ext", "--inplace"])
"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    shutil.copy(Path(__file__).with_name("tree.pyx"), folder / "toy_tree.pyx")
    declarations = shutil.ignore_patterns("*.so", "*.pyx")
    shutil.copytree(KERNELS, folder / "include" / "bnb" / "kernels", ignore=declarations)
    (folder / "include" / "bnb" / "__init__.py").touch()
    subprocess.run(**python(BUILD, KERNELS / "runtime"), cwd=folder, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setitem(SOLVERS, "toy", "tests.toy.solver:ToySolver")  # the one line
        yield importlib.import_module("tests.toy.model")
    del PROBLEMS["toy"], GENERATORS["toy"]


def brute_force(toy, allowed=lambda order: True):
    def cost(order):
        end = total = 0
        for job in order:
            end = max(end, toy.release[job]) + toy.processing[job]
            total += end * toy.penalty[job]
        return total

    return min(map(cost, filter(allowed, permutations(range(toy.n_jobs)))))


@pytest.mark.parametrize("threads", [1, 2])
def test_it_is_solved_and_stored(model, threads):
    toy = model.uniform(7, seed=threads)
    result = bnb.solve(toy, threads=threads)
    assert_optimal(toy, result, brute_force(toy))
    assert bnb.solve(toy, initial=result.schedule, time_limit=0).objective == result.objective
    assert bnb.from_dict(toy.to_dict()) == pickle.loads(pickle.dumps(toy)) == toy


def test_it_gets_hooks_and_checkpoints(model, tmp_path):
    toy, ends = model.uniform(6), set()

    def too_early(node):
        ends.add(node.operations[-1].end)
        return node.jobs[-1] == 1 and 2 not in node.jobs

    optimum = brute_force(toy, lambda order: order.index(2) < order.index(1))
    assert optimum > brute_force(toy)
    options = {"prune": too_early, "checkpoint": tmp_path / "run", "node_limit": 100}
    results = [bnb.solve(toy, **options) for _ in range(20)]
    assert results[0].status == "feasible" and len(ends) > 1
    assert_sound(toy, results[0], optimum)
    assert_optimal(toy, results[-1], optimum)


def test_it_gets_files_and_the_command_line(model, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("jobs.csv").write_text("Job,Duration,Fine\nslow,5,1\nurgent,2,3\n")
    assert bnb.read("jobs.csv") == model.Toy([0, 0], [5, 2], [1, 3], ["slow", "urgent"])
    assert main(["solve", "jobs.csv", "-o", "plan.csv", "--plot", "plan.svg"]) == 0
    assert "13 (total penalty)" in capsys.readouterr().out and Path("plan.svg").stat().st_size
    assert main(["check", "jobs.csv", "plan.csv"]) == 0
    assert main(["generate", "toy", "--jobs", "5", "--top", "4", "-o", "drawn.json"]) == 0
    assert bnb.read("drawn.json") == model.uniform(5, top=4)
    capsys.readouterr()
    assert main(["bounds", "jobs.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["bounds"][0]["value"] == 11


def test_it_gets_plots(model):
    toy = model.Toy([3], [2], [1])
    axes = bnb.plot_gantt(toy, bnb.solve(toy), ax=Figure().add_subplot())
    assert {kind.get_label() for kind in axes.collections} == {"processing", "job", "in transit"}
