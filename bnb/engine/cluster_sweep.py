"""Spreads a sweep over the workers of a Dask cluster.

A level is divided into shards by a hash of its states' keys, so dominance is as exact as on one
machine. Children go straight from worker to worker. Each shard's paths are also kept on a second
worker, and the level is made again from them if a worker is lost.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from concurrent.futures import CancelledError
from copy import copy
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bnb.engine.explorer import Counts, Found
from bnb.engine.path_table import PathTable
from bnb.engine.paths import SavedLevel, sort_rows, span_of, to_table, to_tree
from bnb.engine.remote import MAX_LOSSES, WORKER_LIST, Remote
from bnb.engine.run import Run
from bnb.engine.shards import Lost, Report, Room, Shards, combined
from bnb.kernels.search.tree import Tree

FEWEST_STATES = 30_000  # in a shard: a smaller one is done sooner than its tasks are scheduled
ROUND_STATES, MOST_ROUNDS = 150_000, 4  # a thread takes more in rounds, which bounds its copies
SLICE_BYTES = 2**22  # of the paths that the driver sends in one task
MOST_GATHERED = 2**28  # bytes of paths that the driver fetches for a checkpoint
PAUSE_PER_GATHER = 30  # so that it takes a thirtieth of the time at most


class Placed(NamedTuple):
    key: int
    address: str
    tables: dict[str, Any]  # futures of its paths, by the worker that holds each


class ClusterSweep:
    """As a Sweep. `saved` is the latest level whose paths the driver has."""

    def __init__(self, run: Run, tree: Tree, width: int, merging: bool, saved: SavedLevel) -> None:
        self._run, self._remote, self._merging = run, Remote(run, tree), merging
        self.saved, self._span, self._width = saved, span_of(tree), width
        self.nodes, self.bound, self.is_over = 0, 0, False
        self.count, self.depth, self.dropped = saved.states, saved.depth, saved.dropped
        self._level: list[Placed] = []
        self._is_whole = False  # the workers hold the level's states
        self._holders: dict[str, Any] = {}
        self._pending: list[Any] = []
        self._next_key, self._questions = 0, itertools.count()
        self._losses, self._deepest, self._next_gather = 0, saved.depth, 0.0

    def advance(self, cutoff: int, budget: int, wide: int) -> tuple[Found, Counts]:
        """One level, or the same one again after a loss."""
        try:
            return self._advance(cutoff, budget)
        except Lost as lost:
            self._is_whole, self._losses = False, self._losses + 1
            if self._losses > MAX_LOSSES:
                raise ConnectionError("the Dask cluster keeps losing its workers") from lost
        except MemoryError:  # a worker's: dives need far less
            self.is_over = True
        except BaseException:
            self.is_over = True
            raise
        finally:
            self._let_go()
        return None, {}

    def _advance(self, cutoff: int, budget: int) -> tuple[Found, Counts]:
        if self._is_whole:
            self._gather(is_last=self.count > budget)
            if self.count > budget:
                self.is_over = True
                return None, {}
        while not self._remote.workers:
            self._remote.poll()
        placed, rounds = self._place()
        room = Room(self._width // len(placed) + 1, rounds)
        order = range(placed[0].key, placed[-1].key + 1), cutoff, room
        if not self._is_whole:
            tables = self._tables(placed)
            tasks = [(at, self._submit(at, Shards.restore, table, *order)) for at, table in tables]
        elif len(self._level) == 1:
            ((key, at, _),) = self._level
            tasks = [(at, self._submit(at, Shards.descend, key, *order, budget, FEWEST_STATES))]
        else:
            tasks = [
                (at, self._submit(at, Shards.expand, key, *order)) for key, at, _ in self._level
            ]
        report = combined(self._merge(placed, tasks, room))
        self._level, self._is_whole = placed, True
        if report.depth > self._deepest:  # levels that are only done again prove no recovery
            self._deepest, self._losses = report.depth, 0
        self.nodes, self.depth, self.count = self.nodes + report.nodes, report.depth, report.states
        self.dropped, self.is_over = min(self.dropped, report.dropped), not report.states
        cutoff = cutoff if report.found is None else int(report.found[0])
        self.bound = max(self.bound, min(report.least, self.dropped, cutoff))
        return report.found, report.counts

    def _place(self) -> tuple[list[Placed], int]:
        """The next level's shards, and in how many rounds the threads take them."""
        workers = self._remote.workers
        turns = range(max(workers.values()))
        threads = [each for turn in turns for each in sorted(workers) if turn < workers[each]]
        rounds = min(math.ceil(self.count / len(threads) / ROUND_STATES), MOST_ROUNDS)
        addresses = (threads * rounds)[: math.ceil(self.count / FEWEST_STATES)]
        first, self._next_key = self._next_key, self._next_key + len(addresses)
        return [Placed(key, address, {}) for key, address in enumerate(addresses, first)], rounds

    def _tables(self, placed: list[Placed]) -> list[tuple[str, Any]]:
        """The paths from which to make the level, each with a worker to do it."""
        workers = self._remote.workers
        self._holders = {each: self._holders[each] for each in self._holders if each in workers}
        self._results([self._submit(each, Shards.forget, placed[0].key) for each in self._holders])
        left = [
            [
                (at, table)
                for at, table in tables.items()
                if at in workers and table.status == "finished"
            ]
            for _, _, tables in self._level
        ]
        if left and all(left):
            return [copies[0] for copies in left]
        saved, self._level = self.saved, []
        self.count, self.depth, self.dropped = saved.states, saved.depth, saved.dropped
        table = to_table(saved.paths, self._span)
        slices = np.array_split(table, max(math.ceil(table.nbytes / SLICE_BYTES), len(placed)))
        addresses = itertools.cycle(each.address for each in placed)
        return list(zip(addresses, map(PathTable.of, slices), strict=False))

    def _merge(self, shards: list[Placed], made: list[tuple[str, Any]], room: Room) -> list[Report]:
        """Wait for the tasks by which children are `made`, each on its worker, and for the merges.

        All are submitted at once, so that Dask moves some children while it merges others.
        """
        reports, by_worker = [task for _, task in made], defaultdict(list)
        for address, task in made:
            by_worker[address].append(task)
        client, workers = self._remote.client, sorted({*self._remote.workers, *self._holders})
        for key, address, tables in shards:
            senders = by_worker.keys() - {address}
            children = [self._submit(at, Shards.hand_over, key, *by_worker[at]) for at in senders]
            after = by_worker.get(address, [])
            merge = self._submit(address, Shards.merge, key, len(made), room, children, *after)
            reports.append(merge)
            tables[address] = self._submit(address, Shards.table_of, key, merge)
            if (second := next((at for at in workers if at > address), workers[0])) != address:
                # Dask keeps one replica of what it has sent, on either worker. So send a spare.
                spare = self._submit(address, Shards.table_of, key, merge)
                tables[second] = client.submit(copy, spare, pure=False, workers=second)
        copies = [table for each in shards for table in each.tables.values()]
        return self._results(reports, also=copies, addresses=workers)

    def _gather(self, is_last: bool) -> None:
        """Fetch the level's paths for the checkpoint, if that is due."""
        run, begun = self._run, self._run.seconds
        is_due = self.depth > self.saved.depth and (is_last or begun >= self._next_gather)
        if run.options.checkpoint is None or not is_due or self.count * self.depth > MOST_GATHERED:
            return
        tables = self._results([each.tables[each.address] for each in self._level])
        table, span = PathTable.joined(tables), self._span
        paths = self._wait(lambda: to_tree(sort_rows(table.rows()), span), set())
        self.saved = SavedLevel(paths, self.dropped)
        self._next_gather = run.seconds + PAUSE_PER_GATHER * (run.seconds - begun)

    def _submit(self, address: str, method: Callable[..., Any], *arguments: Any) -> Any:
        submit = partial(self._remote.client.submit, pure=False, workers=address)
        if address not in self._holders:
            limit = self._run.control.memory_limit
            self._holders[address] = submit(Shards, limit, self._merging, *self._remote.parts)
        return submit(method, self._holders[address], *arguments)

    def _results(
        self, futures: list[Any], also: Iterable[Any] = (), addresses: Iterable[str] = ()
    ) -> list[Any]:
        """Those of `also` must be done too, but stay where they are."""
        client, others = self._remote.client, list(also)
        self._pending += futures + others

        def gather() -> Any:
            for error in filter(None, (future.exception() for future in others)):
                raise error
            return client.gather(futures)

        results: list[Any] = self._wait(gather, {*self._holders, *addresses})
        self._pending.clear()
        return results

    def _wait(self, call: Callable[[], Any], addresses: set[str]) -> Any:
        from distributed import KilledWorker

        self._remote.ask(question := next(self._questions), call)
        while (reply := self._remote.poll())[0] != question:
            if reply[0] == WORKER_LIST and not addresses <= reply[1].keys():
                raise Lost
        if isinstance(reply[1], KilledWorker | CancelledError):
            raise Lost from reply[1]
        if isinstance(reply[1], BaseException):
            raise reply[1]
        return reply[1]

    def _let_go(self) -> None:
        """Of what is no longer wanted. A traceback may keep this object alive for long."""
        kept = [table for each in self._level for table in each.tables.values()]
        unwanted = [future for future in self._pending if future not in kept]
        if self.is_over:
            unwanted += [*kept, *self._holders.values(), *self._remote.parts]
        for future in unwanted:
            future.release()
        self._pending = []
