"""Runs a solver's stages: it times them, deals out effort, and leaves out what does not fit."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias, TypeVarTuple

from bnb.engine.run import Run
from bnb.engine.stage_log import StageLog
from bnb.kernels.runtime.control import TooLarge

Arguments = TypeVarTuple("Arguments")
Stages: TypeAlias = Iterator["Stage | Rounds"]

MOST_WORK = 2**40  # in one turn: hours, and far from overflow


class Stage:
    """A step of an algorithm: `action(*arguments)`, which may yield smaller stages.

    `name` is its phase in `stats`. An `optional` stage is left out if it does not fit in the memory
    or the time; `done` then stays False. One that is needed only `once` is optional too, and is not
    repeated by a resumed run: all that it gains must be in the schedule, the bound or a kept state.
    """

    def __init__(
        self,
        name: str,
        action: Callable[[*Arguments], Stages | None],
        *arguments: *Arguments,
        applies: bool = True,
        optional: bool = False,
        once: bool = False,
    ) -> None:
        self.name, self.applies, self.optional, self.once = name, applies, optional or once, once
        self.action: Callable[..., Stages | None] = action
        self.arguments: tuple[object, ...] = arguments
        self.done = False

    @property
    def key(self) -> str:
        """What tells it from its siblings, in every run: its action and its amounts of work."""
        amounts = [str(each) for each in self.arguments if isinstance(each, int)]
        return " ".join([self.action.__name__, *amounts])


class Turn(NamedTuple):
    """A stage that is given its amount of work anew in each round."""

    name: str
    action: Callable[[int], Stages | None]
    applies: bool = True


class Rounds(NamedTuple):
    """Turns with equal work, more in each round, so that a hopeless one costs a constant factor.

    Work never falls: later Rounds go on with what earlier ones had reached.
    """

    turns: Sequence[Turn]
    work: int
    growth: int = 2
    until: Callable[[], bool] = lambda: False


class Pipeline:
    def __init__(self, run: Run, log: StageLog) -> None:
        self.run, self.log = run, log

    def execute(self, stages: Stages) -> None:
        for stage in stages:
            if isinstance(stage, Rounds):
                self._take_turns(stage)
            elif stage.applies and stage.optional:
                self._attempt(stage)
            elif stage.applies:
                self._perform(stage)

    def _perform(self, stage: Stage) -> None:
        with self.run.phase(stage.name):
            if (parts := stage.action(*stage.arguments)) is not None:
                self.execute(parts)
        stage.done = True

    def _attempt(self, stage: Stage) -> None:
        self.run.check()
        stage.done = self.log.was_finished(stage.key)
        if not stage.done and self.log.begin(self.run, stage.key, stage.name, stage.once):
            with suppress(MemoryError, TooLarge):
                self._perform(stage)
            self.log.end(stage.done)

    def _take_turns(self, rounds: Rounds) -> None:
        """A resumed run begins after the turn that was cut short, so that each gets its chance."""
        log, turns = self.log, [turn for turn in rounds.turns if turn.applies]
        log.work = max(log.work, rounds.work)
        while True:
            first = (log.turn + 1) % len(turns)
            for log.turn in range(first, len(turns)):
                self._perform(Stage(turns[log.turn].name, turns[log.turn].action, log.work))
                if rounds.until():
                    log.turn = -1
                    return
            if first == 0:
                log.work = min(log.work * rounds.growth, MOST_WORK)
