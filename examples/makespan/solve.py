"""A CompiledProblem in Cython: proves the ten 20 x 5 flowshops of Taillard (1993).

It needs Cython, setuptools and a C compiler, with which it compiles flowshop.pyx as it starts.
"""

import ctypes
import tempfile

import pyximport
from scipy import LowLevelCallable

import bnb

SEEDS = (
    *(873654221, 379008056, 1866992158, 216771124, 495070989),
    *(402959317, 1369363414, 2021925980, 573109518, 88325120),
)


def taillard(seed, n_jobs=20, n_machines=5):
    """Each job's time on each machine, by the generator of the paper."""
    times = [[] for _ in range(n_jobs)]
    for row in times * n_machines:
        seed = seed * 16807 % (2**31 - 1)
        row.append(1 + int(seed / (2**31 - 1) * 99))
    return times


def solve(flowshop, times):
    shop, root = flowshop.prepare(times)
    data = ctypes.create_string_buffer(shop)  # it must outlive the search
    functions = [
        LowLevelCallable.from_cython(flowshop, name, ctypes.c_void_p(ctypes.addressof(data)))
        for name in ("branch", "bound", "objective")
    ]
    return bnb.solve(bnb.CompiledProblem(root, *functions, max_children=len(times)))


def main():
    with tempfile.TemporaryDirectory() as folder:
        pyximport.install(build_dir=folder)
        import flowshop

    for seed in SEEDS:
        result = solve(flowshop, taillard(seed))
        order = list(result.schedule[:20])
        print(result.status, result.objective, f"{result.stats.seconds:.3f} s", order)


if __name__ == "__main__":
    main()
