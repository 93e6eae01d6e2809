"""What a checkpoint keeps of a run on a scheduling instance, and how the next run takes it up."""

import hashlib
import random
import time
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from bnb._version import __version__
from bnb.engine.checkpoint import Arrays, CheckpointFile
from bnb.engine.frontier import Open
from bnb.engine.run import Run
from bnb.engine.stage_log import StageLog
from bnb.kernels.runtime.control import INFINITE
from bnb.problems.instance import Instance
from bnb.solvers.encoding import Encoding, plan_of
from bnb.solvers.repair import Repair

MAX_SEARCHES = 8
PROBES = 32  # plans put to a prune hook, to tell it from another


class SavedSearch(NamedTuple):
    """Every solution below `cutoff` is matched by one under `nodes`, in any tree of this space."""

    space: str
    cutoff: int
    nodes: Iterable[Open]  # a list, or the live frontier of a search


class Checkpoint:
    def __init__(
        self, run: Run, encoding: Encoding[Any], log: StageLog, repair: Repair | None
    ) -> None:
        """Restore `run` and `log` from the file, if there is one."""
        assert run.options.checkpoint is not None
        self._file = CheckpointFile(run.options.checkpoint)
        self._encoding, self._log, self._repair = encoding, log, repair
        self._searches: list[SavedSearch] = []  # the latest last
        self.earlier_runs = 0
        saved = self._file.read()
        self._identity = {
            "instance": _digest(encoding.instance),
            "method": run.options.method,
            "prune": _prune_digest(encoding, repair),
        }
        if saved is not None:
            self._check_identity(saved[0])
            self._restore(run, *saved)

    def open_nodes(self, space: str, cutoff: int) -> list[Open] | None:
        """The nodes from which a search can go on, or None if it must begin at the root."""
        usable = [kept for kept in self._searches if kept.space == space and kept.cutoff >= cutoff]
        if not usable:
            return None
        closest = min(usable, key=lambda kept: kept.cutoff)
        return [node for node in closest.nodes if node[0] < cutoff]

    def follow(self, run: Run, space: str, cutoff: int, nodes: Iterable[Open]) -> None:
        """Save this search from now on, in place of any that it repeats."""
        others = [kept for kept in self._live_searches(run) if kept[:2] != (space, cutoff)]
        self._searches = [*others, SavedSearch(space, cutoff, nodes)][-MAX_SEARCHES:]

    def save(self, run: Run, last: bool) -> None:
        # A thread with a solution still to record has already cut nodes by it: wait for that.
        unrecorded = run.control.best_cost < min(run.objective, INFINITE)
        if not last and (unrecorded or not self._file.is_due):
            return
        begun, searches = time.monotonic(), self._live_searches(run)
        stages, states = self._log.to_saved(run)
        arrays = dict(states) if run.best is None else {**states, "plan": run.best}
        for index, kept in enumerate(searches):
            arrays |= _pack(index, (node for node in kept.nodes if node[0] < kept.cutoff))
        header = {
            **self._identity,
            "bnb": __version__,
            "objective": None if run.best is None else run.reported(run.objective),
            "lower_bound": run.reported(run.lower_bound),
            "infeasible": run.exhausted,
            "runs": self.earlier_runs + 1,
            "stages": stages,
            "searches": [kept[:2] for kept in searches],
        }
        self._file.write(header, arrays, begun)

    def _live_searches(self, run: Run) -> list[SavedSearch]:
        """Those with something left to prove, under the cutoffs now in force."""
        best = run.control.best_cost
        searches = (kept._replace(cutoff=min(kept.cutoff, best)) for kept in self._searches)
        return [kept for kept in searches if kept.cutoff > run.lower_bound and not run.exhausted]

    def _check_identity(self, header: dict[str, Any]) -> None:
        if header["instance"] != self._identity["instance"]:
            raise self._file.refusal("it belongs to another instance")
        if header["method"] != self._identity["method"]:
            raise self._file.refusal(f"it was written with method {header['method']!r}")
        if header["prune"] != self._identity["prune"]:
            hook = "another" if self._identity["prune"] else "a"
            raise self._file.refusal(
                f"it was written with {hook if header['prune'] else 'no'} prune hook"
            )

    def _restore(self, run: Run, header: dict[str, Any], arrays: Arrays) -> None:
        scale = self._encoding.scale
        if (plan := arrays.get("plan")) is not None:
            if self._repair is not None and self._repair.refusal(plan) is not None:
                raise self._file.refusal("it was written with another prune hook")
            run.record(self._encoding.cost(plan) if len(plan) else 0, plan)
        run.raise_bound(
            np.inf if header["infeasible"] else scale.scaled_cost(header["lower_bound"])
        )
        if header["bnb"] != __version__:  # its trees and its stages may mean something else
            return
        self.earlier_runs = header["runs"]
        if header["format"] == 1:  # it counted in true costs, and its stages were others
            searches = [(space, scale.scaled_cost(cutoff)) for space, cutoff in header["rounds"]]
            for index in range(len(searches)):
                bounds = arrays[f"nodes {index}"][:, 0]
                bounds[:] = np.maximum(scale.scaled_cost(bounds), 0)
        else:
            searches = header["searches"]
            self._log.restore(header["stages"], arrays)
        for index, (space, cutoff) in enumerate(searches):
            self._searches.append(SavedSearch(space, cutoff, _unpack(index, arrays)))


def _digest(instance: Instance) -> str:
    problem, _names, *fields = instance._identity()
    digest = hashlib.sha256(f"{problem} {instance.n_jobs}".encode())
    for field in fields:
        digest.update(field)
    return digest.hexdigest()


def _prune_digest(encoding: Encoding[Any], repair: Repair | None) -> str | None:
    """Where the hook first refuses some fixed plans. Most changes to a constraint show in that."""
    if repair is None:
        return None
    draws, n_jobs, depths = random.Random(0), encoding.instance.n_jobs, []
    for _ in range(PROBES if n_jobs else 0):
        jobs = np.argsort([draws.random() for _ in range(n_jobs)])
        depths.append(repair.refusal(encoding.canonical(plan_of(jobs))))
    return hashlib.sha256(repr(depths).encode()).hexdigest()


def _pack(index: int, nodes: Iterable[Open]) -> dict[str, Any]:
    """Rows of (bound, depth, path, job, machine). Nodes share paths, so each is stored once."""
    paths: dict[bytes, int] = {}
    rows = [
        (bound, depth, paths.setdefault(moves, len(paths)), job, machine)
        for bound, depth, (moves, job, machine) in nodes
    ]
    return {
        f"nodes {index}": np.array(rows, np.int64).reshape(-1, 5),
        f"moves {index}": np.frombuffer(b"".join(paths), np.int32),
        f"ends {index}": np.cumsum([0, *map(len, paths)]),
    }


def _unpack(index: int, arrays: Arrays) -> list[Open]:
    moves = arrays[f"moves {index}"].astype(np.int32).tobytes()
    paths = [moves[start:end] for start, end in pairwise(arrays[f"ends {index}"].tolist())]
    return [
        (bound, depth, (paths[path], job, machine))
        for bound, depth, path, job, machine in arrays[f"nodes {index}"].tolist()
    ]
