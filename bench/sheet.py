"""Takes measurements once, keeps them in a file, and prints them as Markdown."""

import json
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import bnb

Measurement = dict[str, Any]


class Sheet:
    def __init__(self, path: Path, quick: bool, public: Path | None = None) -> None:
        self.path, self.quick, self.public = path, quick, public
        lines = path.read_text().splitlines(keepends=True) if path.exists() else []
        rows = [json.loads(line) for line in lines if line.endswith("}\n")]
        self.rows = {row["key"]: row for row in rows}

    def measure(self, key: str, take: Callable[[], Measurement]) -> Measurement:
        """`take()` with its wall "seconds", unless `key` has been measured before."""
        if key not in self.rows:
            start = time.perf_counter()
            taken = take()
            self.rows[key] = {"key": key, "seconds": time.perf_counter() - start, **taken}
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("a") as file:
                print(json.dumps(self.rows[key]), file=file)
        return self.rows[key]

    def solve(self, name: str, instance: bnb.Instance, **options: Any) -> Measurement:
        def take() -> Measurement:
            result = bnb.solve(instance, **options)
            return {
                "proved": result.status == "optimal",
                "objective": result.objective,
                "lower_bound": result.lower_bound,
                "gap": result.gap,
                "last_end": max((row.end for row in result.schedule or ()), default=None),
                "nodes": result.stats.nodes,
                "phases": result.stats.phases,
            }

        settings = " ".join(f"{option}={value}" for option, value in sorted(options.items()))
        return self.measure(f"{name} {settings}", take)

    @staticmethod
    def show(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print each row as soon as it is ready."""
        print("|", " | ".join(header), "|")
        print("|" + "---|" * len(header))
        for row in rows:
            print("|", " | ".join(map(_cell, row)), "|", flush=True)


def summary(runs: Sequence[Measurement]) -> tuple[str, float, float]:
    """The share proved, the mean seconds and the worst."""
    seconds = [run["seconds"] for run in runs]
    proved = sum(run["proved"] for run in runs)
    return f"{proved}/{len(runs)}", sum(seconds) / len(runs), max(seconds)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return str(value)
