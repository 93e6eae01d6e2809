"""What a checkpoint keeps of a run on a scheduling instance, and how the next run takes it up."""

import hashlib
import math
import time
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from bnb._version import __version__
from bnb.engine.checkpoint import CheckpointFile, InnerFile
from bnb.engine.fingerprint import fingerprint
from bnb.engine.frontier import Open
from bnb.engine.options import Options
from bnb.engine.run import Run
from bnb.engine.stage_log import StageLog
from bnb.kernels.arrays import Arrays
from bnb.kernels.runtime.control import INFINITE, Halt
from bnb.problems.instance import Instance
from bnb.solvers.encoding import Encoding
from bnb.solvers.hook_check import HookCheck
from bnb.solvers.open_nodes import pack, unpack
from bnb.solvers.saved_sweep import SavedSweep
from bnb.solvers.transcript import Transcript

MAX_SEARCHES = 8
NODE_BYTES = 2**23  # for the open nodes of all of them together
SHORT_TRANSCRIPT = 20_000  # rows, which take no time to read and write
TOO_LITTLE = {
    "time_limit": "the time limit is too short",
    "node_limit": "the node limit is too short",
    "memory_limit": "the memory limit is too small",
    "stopped": "the time until the stop was too short",
}


class SavedSearch(NamedTuple):
    """Every solution below `cutoff` is matched by one under `nodes`, in any tree of this space."""

    space: str
    cutoff: int
    nodes: Iterable[Open]  # a list, or the live frontier of a search


class Checkpoint:
    def __init__(
        self, run: Run, encoding: Encoding[Any], log: StageLog, file: InnerFile | None = None
    ) -> None:
        """Restore `run` and `log` from the file, if there is one."""
        options = run.options
        assert options.checkpoint is not None
        self._file = file or CheckpointFile(options.checkpoint)
        self._encoding, self._log, restricted = encoding, log, options.prune is not None
        self._searches: list[SavedSearch] = []  # the latest last
        self.sweep: SavedSweep | None = None
        self._identity = {
            "instance": _digest(encoding.instance),
            "method": options.method,
            "tag": options.checkpoint_tag,
            "prune": restricted,
            "promises": _promises(options, encoding.instance) if restricted else [],
        }
        self._fingerprint = fingerprint(options.prune) if restricted else None
        self.transcript = Transcript(run.control) if restricted else None
        self.earlier_runs, self.has_gained = 0, False  # in this run, as of its last save
        self.parts: dict[str, InnerFile] = {}  # of a reduction, until they are solved
        self._rests_on_one_numbering = False  # some of the proof, as the hook had read no machine
        self._nodes: Arrays = {}  # as they were read
        self._has_continued = False  # a search from those
        if (saved := self._file.read()) is not None:
            self._check_identity(saved[0], options)
            try:
                self._restore(run, *saved)
            except Halt:
                self._warn(run, "the prune hook to be asked about what the checkpoint holds")
                raise
        self._standing = run.objective, run.lower_bound

    def file_of(self, part: str) -> InnerFile:
        return self.parts.setdefault(part, InnerFile(self._file.name, None, {}))

    def open_nodes(self, space: str, cutoff: int) -> list[Open] | None:
        """The nodes from which a search can go on, or None if it must begin at the root."""
        usable = [kept for kept in self._searches if kept.space == space and kept.cutoff >= cutoff]
        if not usable:
            return None
        closest = min(usable, key=lambda kept: kept.cutoff)
        self._has_continued |= isinstance(closest.nodes, list)
        return [node for node in closest.nodes if node[0] < cutoff]

    def take_up_sweep(self, run: Run, space: str, cutoff: int) -> SavedSweep | None:
        """The sweep to go on with, or a new one. None if dives have had to take over."""
        sweep = self.sweep
        if sweep is not None and sweep.space == space and sweep.cutoff >= cutoff:
            return None if sweep.shortfall.would_recur(run) else sweep
        if any(kept.space == space and kept.cutoff >= cutoff for kept in self._searches):
            return None
        self.sweep = SavedSweep(space, cutoff)
        return self.sweep

    def follow(self, run: Run, space: str, cutoff: int, nodes: Iterable[Open]) -> None:
        """Save this search from now on, in place of any that it repeats."""
        self._rests_on_one_numbering |= self._encoding.watch is not None
        others = [kept for kept in self._live_searches(run) if kept[:2] != (space, cutoff)]
        self._searches = [*others, SavedSearch(space, cutoff, nodes)][-MAX_SEARCHES:]

    def save(self, run: Run, last: bool) -> None:
        # A thread with a solution still to record has already cut nodes by it: wait for that.
        unrecorded = run.control.best_cost < min(run.objective, INFINITE)
        if not last and (unrecorded or not self._file.is_due):
            return
        begun, searches = time.monotonic(), self._live_searches(run)
        stages, states = self._log.to_saved(run)
        nodes: dict[str, Any] = {}
        for index, kept in enumerate(searches):
            still_open = (node for node in kept.nodes if node[0] < kept.cutoff)
            nodes |= pack(index, still_open, NODE_BYTES // len(searches))
        arrays = {**states, **nodes} if run.best is None else {**states, **nodes, "plan": run.best}
        sweep = None
        if self.sweep is not None and run.lower_bound < min(self.sweep.cutoff, run.objective):
            sweep, paths = self.sweep.to_saved(run)
            arrays |= paths
        if self.transcript is not None:
            arrays |= self.transcript.to_arrays()
        for part, file in self.parts.items():
            arrays |= {f"{part}/{name}": array for name, array in file.arrays.items()}
        header = {
            **self._identity,
            "bnb": __version__,
            # As it is now: a hook may count its calls, though its answers must not change in a run.
            "fingerprint": self._fingerprint and fingerprint(run.options.prune),
            "numbered": self._encoding.is_told_apart,
            "one numbering": self._rests_on_one_numbering,
            "objective": None if run.best is None else run.reported(run.objective),
            "lower_bound": run.reported(run.lower_bound),
            "infeasible": run.exhausted,
            "runs": self.earlier_runs + 1,
            "stages": stages,
            "searches": [kept[:2] for kept in searches],
            "sweep": sweep,
            "parts": {part: file.header for part, file in self.parts.items()},
        }
        self._file.write(header, arrays, begun)
        self.has_gained = self._has_gained(run, nodes)
        if last and self._log.left_out:
            self._warn(run, f"the stage {self._log.left_out[0]!r}, without which a proof is slower")
        elif last and not self.has_gained:
            self._warn(run, "this run to gain anything for its checkpoint")

    def _has_gained(self, run: Run, nodes: Arrays) -> bool:
        """A search that begins at the root in every run gains nothing, however far it gets."""
        if (run.objective, run.lower_bound) != self._standing or self._log.has_advanced():
            return True
        if self.sweep is not None and self.sweep.has_advanced:
            return True
        moved = any(
            not np.array_equal(nodes.get(name, ()), self._nodes.get(name, ()))
            for name in {*nodes, *self._nodes}
        )
        return bool(run.dived) and moved and (self._has_continued or not self._nodes)

    def _warn(self, run: Run, purpose: str) -> None:
        reason = run.control.reason
        # A limit of zero asks only for what the file holds.
        if reason in TOO_LITTLE and getattr(run.options, reason, None) != 0:
            run.warnings.append(f"{TOO_LITTLE[reason]} for {purpose}")

    def _live_searches(self, run: Run) -> list[SavedSearch]:
        """Those with something left to prove, under the cutoffs now in force."""
        best = run.control.best_cost
        searches = (kept._replace(cutoff=min(kept.cutoff, best)) for kept in self._searches)
        return [kept for kept in searches if kept.cutoff > run.lower_bound and not run.exhausted]

    def _check_identity(self, header: dict[str, Any], options: Options) -> None:
        if header["instance"] != self._identity["instance"]:
            raise self._file.refusal("it belongs to another instance")
        if header["method"] != self._identity["method"]:
            raise self._file.refusal(f"it was written with method {header['method']!r}")
        self._file.require_tag(header, options.checkpoint_tag)
        if bool(header["prune"]) != self._identity["prune"]:
            raise self._file.refusal(
                f"it was written with {'a' if header['prune'] else 'no'} prune hook"
            )

    def _restore(self, run: Run, header: dict[str, Any], arrays: Arrays) -> None:
        if not self._encoding.instance.n_jobs:  # nothing is saved that is not found at once
            return
        scale = self._encoding.scale
        # Format 1 is release 0.1.0's, whose open nodes still mean the same.
        same_trees = header["bnb"] == __version__ or header["format"] == 1
        same_hook = self._fingerprint is not None and header.get("fingerprint") == self._fingerprint
        hook = self.transcript and HookCheck(run, self._encoding, self._file, same_hook)
        same_promises = header.get("promises") == self._identity["promises"]
        plan, encoding = arrays.get("plan"), self._encoding
        uses_spare_machine = plan is not None and plan[:, 1].max() >= encoding.n_machines
        if hook and (header.get("numbered") or uses_spare_machine):
            encoding.number_machines()
        if plan is not None:
            if hook:
                hook.require_passed(plan if same_promises else (plan := encoding.canonical(plan)))
            run.record(encoding.cost(plan), plan)
        if hook and not (
            same_promises
            and self._restore_transcript(hook, arrays if same_trees else {}, same_hook)
            # One numbering was enough for the old hook, but this one may cut by the numbers.
            and (same_hook or not (header["one numbering"] and encoding.is_told_apart))
        ):
            self.transcript = Transcript(run.control)
            run.warnings.append(
                f"{self._file.name}: the prune hook could not be shown to be the same, so only "
                "the schedule was kept, and the proof began again"
            )
            return
        self._rests_on_one_numbering = header.get("one numbering", False)
        run.raise_bound(
            math.inf if header["infeasible"] else scale.scaled_cost(header["lower_bound"])
        )
        if not same_trees:  # another release's trees and stages may mean something else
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
        if header.get("sweep"):
            self.sweep = SavedSweep.from_saved(header["sweep"], arrays)
        for part, inner in header.get("parts", {}).items():
            own = (name for name in arrays if name.startswith(f"{part}/"))
            saved = {name.removeprefix(f"{part}/"): arrays[name] for name in own}
            self.parts[part] = InnerFile(self._file.name, inner, saved)
        for index, (space, cutoff) in enumerate(searches):
            self._searches.append(SavedSearch(space, cutoff, unpack(index, arrays)))
        if hook:
            hook.require_reachable(node for kept in self._searches for node in kept.nodes)
        self._nodes = {
            name: arrays[name] for name in arrays if name.startswith(("nodes", "moves", "ends"))
        }

    def _restore_transcript(self, hook: HookCheck, arrays: Arrays, same_hook: bool) -> bool:
        """Returns whether the saved proof holds for this run's hooks."""
        assert self.transcript is not None
        self.transcript.restore(arrays)
        if not self.transcript.is_whole:
            return same_hook
        hook.require_refused(rows := self.transcript.rows())
        if same_hook:  # its fingerprint serves, so a long transcript would only slow each run
            self.transcript.shorten_to(SHORT_TRANSCRIPT)
        return same_hook or hook.is_bounded_as_before(rows)


def _promises(options: Options, instance: Instance) -> list[str]:
    """Those about the prune hook on which the proof may rest."""
    symmetric = options.symmetric and not instance._in_series and instance.machines > 1
    return ["symmetric"] * symmetric + ["order_free"] * options.order_free


def _digest(instance: Instance) -> str:
    digest = hashlib.sha256(f"{instance.problem} {instance.n_jobs}".encode())
    for name, values in instance._given().items():
        digest.update(name.encode() * (name in instance._cost_fields))
        digest.update(np.ascontiguousarray(values, "<i8").reshape(-1).data)
    if constraints := instance._constraints.given:
        digest.update(repr(constraints).encode())
    return digest.hexdigest()
