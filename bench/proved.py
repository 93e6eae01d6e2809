"""Draws instances proved against time, from the results of `python -m bench.tables`."""

import re
import sys
from pathlib import Path

from matplotlib.figure import Figure

from bench.sheet import Sheet

CURVES = {
    "Unit delays, 20 to 300 jobs": ("unit_delay", r"n\d+-r\S* time_limit=1$"),
    "Heads and tails, 20 to 100 jobs": ("heads_tails", r"n\d{2,3}-m.* time_limit"),
    "Parallel setups, 40 jobs": ("parallel_setups", r"n40-.* time_limit=60"),
    "Parallel setups, 60 jobs": ("parallel_setups", r"n60-.* threads=1"),
    "Flowshop, 100 jobs, two threads": ("flowshop", r"n100-.*threads=2"),
    "Flowshop, 140 jobs, two threads": ("flowshop", r"n140-.*threads=2"),
}


def main(output: Path, results: Path = Path("bench/results")) -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for label, (module, pattern) in CURVES.items():
        rows = Sheet(results / f"{module}.jsonl", quick=False).rows
        runs = [run for key, run in rows.items() if re.match(pattern, key)]
        times = sorted(run["seconds"] for run in runs if run["proved"])
        if times:
            shares = [100 * count / len(runs) for count in range(len(times) + 1)]
            axes.step([times[0], *times], shares, where="post", label=f"{label} ({len(runs):,})")
    axes.set(xscale="log", xlabel="Seconds", ylabel="Instances proved optimal, %", ylim=(0, 102))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(output, dpi=110)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
