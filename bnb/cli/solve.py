"""Find an optimal schedule, and prove it."""

import argparse
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bnb import api, atomic, plots
from bnb.cli import inputs, summary
from bnb.cli.console import Exit, complain, exit_code, explain, show
from bnb.cli.progress import live_progress
from bnb.engine.options import STRATEGIES, Options
from bnb.engine.result import Status
from bnb.engine.signals import DeferredSignals
from bnb.files import json_text, results
from bnb.files.claims import read_claim
from bnb.files.results import Solved
from bnb.files.text import label
from bnb.kernels.runtime.control import Control

SEARCH = (
    "strategy",
    "method",
    "time_limit",
    "node_limit",
    "gap",
    "absolute_gap",
    "memory_limit",
    "threads",
    "seed",
    "checkpoint",
    "checkpoint_tag",
)
CONNECT_SECONDS = 10


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help=inputs.FILE_HELP)
    inputs.configure(parser)

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print the result as JSON, in place of the summary")
    add("--output", "-o", type=Path, metavar="PATH", help="save the result as .json, .csv or .xlsx")
    add(
        "--plot", type=Path, metavar="PATH", help="draw schedule and progress as .png, .svg or .pdf"
    )

    add = parser.add_argument_group("limits, for each file").add_argument
    add("--time-limit", type=float, metavar="SECONDS")
    add("--node-limit", type=int, metavar="NODES")
    add("--gap", type=float, metavar="SHARE", help="stop at this relative gap, as in 0.01")
    add("--absolute-gap", type=float, metavar="COST", help="stop this near to the bound")
    add("--memory-limit", type=_bytes, metavar="SIZE", help="as in 4G (default: half of all)")

    add = parser.add_argument_group("search").add_argument
    add("--strategy", choices=STRATEGIES, help="default: depth-first")
    add("--method", metavar="NAME", help="auto (the default), or one of the problem's algorithms")
    add("--threads", type=int, metavar="N", help="default: 1")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--initial", metavar="RESULT", help="start from a saved schedule")
    add("--checkpoint", type=Path, metavar="PATH", help="save progress here, and resume from it")
    add("--checkpoint-tag", metavar="TEXT", help="resume only a file that was saved with this")
    add("--scheduler", metavar="ADDRESS", help="search on a Dask cluster that you trust")


def run(arguments: argparse.Namespace) -> Exit:
    given = {name: getattr(arguments, name) for name in SEARCH}
    options = {name: value for name, value in given.items() if value is not None}
    Options(**options)  # all that can be refused is, before any time is spent
    _check_files(arguments)
    if arguments.absolute_gap:  # rounded, or 0.29 times 100 would fall short of 29
        options["absolute_gap"] = round(arguments.absolute_gap * inputs.scale(arguments), 6)
    with _cluster(arguments.scheduler) as executor:
        batch, code = _solve_all(arguments, options | executor)
    if batch:
        with DeferredSignals(control := Control()):  # results that exist are not lost to one
            try:
                _save(batch, arguments)
            finally:
                _print(batch, arguments)
        if control.error is not None:
            raise control.error
    return code


def _check_files(arguments: argparse.Namespace) -> None:
    if len(arguments.files) > 1:
        for name in ("plot", "checkpoint", "initial"):
            if getattr(arguments, name):
                raise ValueError(f"--{name} is for one file, not {len(arguments.files)}")
    keep = [*arguments.files, *filter(None, [arguments.checkpoint, arguments.setups])]
    if arguments.output:
        inputs.check_target("--output", arguments.output, list(results.WRITERS), keep)
    if arguments.plot:
        inputs.check_target("--plot", arguments.plot, list(plots.SUFFIXES), keep)
        plots.require_matplotlib()


def _solve_all(arguments: argparse.Namespace, options: dict[str, Any]) -> tuple[list[Solved], Exit]:
    """Neither a bad file nor Ctrl-C loses the results so far."""
    batch, code, scale = [], Exit.DONE, inputs.scale(arguments)
    for file in dict.fromkeys(arguments.files):
        try:
            instance = inputs.load(file, arguments)
            if arguments.initial:
                options["initial"] = read_claim(arguments.initial, file, scale).schedule
            with live_progress(scale) as draw:
                result = api.solve(instance, on_progress=draw, **options)
            batch.append(Solved(label(file), instance, result, scale))
            if result.status == Status.INFEASIBLE:
                code = code or Exit.INFEASIBLE
        except KeyboardInterrupt as interrupt:
            if partial := getattr(interrupt, "result", None):
                batch.append(Solved(label(file), instance, partial, scale))
            return batch, exit_code(interrupt)
        except (ValueError, OSError) as error:
            complain(explain(error))
            code = Exit.BAD_INPUT
    return batch, code


def _save(batch: list[Solved], arguments: argparse.Namespace) -> None:
    if arguments.output:
        atomic.write(arguments.output, results.WRITERS[arguments.output.suffix.lower()](batch))
    if arguments.plot and batch[0].result.schedule is None:
        complain("there is no schedule to plot")
    elif arguments.plot:
        [solved] = batch
        suffix = arguments.plot.suffix.lower()
        picture = plots.render(solved.instance, solved.result, solved.scale, suffix)
        atomic.write(arguments.plot, picture)


def _print(batch: list[Solved], arguments: argparse.Namespace) -> None:
    if len(arguments.files) > 1 and arguments.json:
        print(json_text.dumps([{"file": each.file, **each.to_dict()} for each in batch]))
    elif len(arguments.files) > 1:
        summary.print_results(batch)
    elif arguments.json:
        print(json_text.dumps(batch[0].to_dict()))
    else:
        summary.print_result(batch[0])
    for solved in batch if len(arguments.files) > 1 and not arguments.json else ():
        if solved.explanation:
            print(f"{show(solved.file)}: {show(solved.explanation)}")


@contextmanager
def _cluster(address: str | None) -> Iterator[dict[str, Any]]:
    if address is None:
        yield {}
        return
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise ImportError("--scheduler needs Dask: install bnb-scheduling[dask]") from None
    try:
        get_address_host_port(address)  # a Client that fails on this hangs when Python exits
    except ValueError as error:
        raise ValueError(f"--scheduler needs an address like tcp://HOST:8786 ({error})") from None
    with Client(address, timeout=CONNECT_SECONDS, set_as_default=False) as client:
        yield {"executor": client}


def _bytes(text: str) -> int:
    match = re.fullmatch(r"(\d{1,20}(?:\.\d+)?) ?([KMGT]?)(?:I?B)?", text.upper())
    if match is None:
        raise argparse.ArgumentTypeError(f"expected a size like 500M or 4G, not {text!r}")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))
