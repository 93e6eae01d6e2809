"""Tabulate the lower bounds, with the time that each takes."""

import argparse
import sys
import time

from bnb.api import lower_bounds
from bnb.cli import inputs, summary
from bnb.cli.console import Exit, exit_code, print_table
from bnb.files import json_text
from bnb.files.numbers import in_units
from bnb.files.text import label
from bnb.problems.instance import Instance
from bnb.registry import solver_for

FORMAT_VERSION = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=inputs.FILE_HELP)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--names", metavar="A,B", help="these bounds, in place of the cheap ones")
    which.add_argument("--all", action="store_true", help="the slow bounds as well")
    parser.add_argument("--json", action="store_true", help="print JSON, in place of the table")
    inputs.configure(parser)


def run(arguments: argparse.Namespace) -> Exit:
    instance = inputs.load(arguments.file, arguments)
    known = solver_for(instance).bounds(instance)
    names = [name for name, bound in known.items() if bound.cheap or arguments.all]
    if arguments.names is not None:
        names = [name.strip() for name in arguments.names.split(",")]

    rows, code = [], Exit.DONE
    try:
        for name in names:
            value, seconds = _timed(instance, name)
            rows.append((name, in_units(value, inputs.scale(arguments)), seconds))
    except KeyboardInterrupt as interrupt:
        code = exit_code(interrupt)

    if arguments.json:
        bounds = [dict(zip(("name", "value", "seconds"), row, strict=True)) for row in rows]
        print(json_text.dumps({"version": FORMAT_VERSION, "bounds": bounds}))
        return code
    print(summary.describe(label(arguments.file), instance))
    timed = [(name, value, f"{seconds:.6f}") for name, value, seconds in rows]
    print_table([("bound", "value", "seconds"), *timed], "<>>")
    if arguments.names is None and (slow := [name for name in known if name not in names]):
        print(f"Slow at this size, and left to --all or --names: {', '.join(slow)}")
    return code


def _timed(instance: Instance, name: str) -> tuple[int, float]:
    """A bound on its own, so that it is not credited with the work of another."""
    modules, start = len(sys.modules), time.perf_counter()
    value = lower_bounds(instance, [name])[name]
    seconds = time.perf_counter() - start
    if len(sys.modules) > modules and seconds < 3:  # much of that was importing SciPy
        return _timed(instance, name)
    return value, seconds
