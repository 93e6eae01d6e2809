"""Puts what a checkpoint holds to the prune hook of the run that resumes it.

The proof holds for any hook that passes the incumbent and every path to an open node, and that
refuses all that the old hook refused.
"""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from bnb.engine.checkpoint import CheckpointFile
from bnb.engine.frontier import Open
from bnb.engine.run import Run
from bnb.kernels.arrays import Values
from bnb.kernels.runtime.control import Control, Halt
from bnb.kernels.search.hooks import Hook
from bnb.solvers.encoding import Encoding, Plan
from bnb.solvers.open_nodes import parents
from bnb.solvers.prefixes import PrefixCheck

PATIENCE = 0.1  # seconds past a limit, so that a limit of 0 can read a file
SPOT_SECONDS, SPOT_SHARE = 0.05, 0.1  # for a spot check: at most this, and this of a time limit


class HookCheck:
    """A hook with the `same_fingerprint` gets only a spot check, which short runs can afford."""

    def __init__(
        self, run: Run, encoding: Encoding[Any], file: CheckpointFile, same_fingerprint: bool
    ) -> None:
        self._run, self._encoding, self._file = run, encoding, file
        self._control, self._patience = run.control, PATIENCE
        if same_fingerprint:
            share = SPOT_SHARE * (run.options.time_limit or math.inf)
            self._control, self._patience = Control(min(share, SPOT_SECONDS)), 0
        self._prune = Hook(run.options.prune, False, encoding, self._control)
        self._prefixes = PrefixCheck(encoding, self._prune)

    def require_passed(self, plan: Plan) -> None:
        self._require(self._prefixes.allows, [plan])

    def require_reachable(self, nodes: Iterable[Open]) -> None:
        """A dive asks about an open node, but takes the path to it on trust."""
        self._require(self._prefixes.allows, parents(nodes))

    def require_refused(self, transcript: Values) -> None:
        self._require(self._prune.upholds, transcript)

    def is_bounded_as_before(self, transcript: Values) -> bool:
        """A bound hook may rest on the constraint, so what it cut must be cut again too."""
        if (bound := self._run.options.bound) is None:
            return not (transcript[:, -1] > 0).any()
        return Hook(bound, True, self._encoding, self._run.control).upholds(transcript, PATIENCE)

    def _require(self, test: Callable[[Any, float], bool], subject: object) -> None:
        if self._control is self._run.control:
            passed = test(subject, self._patience)
        else:
            passed = True
            with suppress(Halt):
                self._control.check()
                passed = test(subject, self._patience)
            if self._control.error is not None:
                self._run.control.fail(self._control.error)
                raise Halt
        if not passed:
            raise self._file.refusal("it was written with another prune hook")
