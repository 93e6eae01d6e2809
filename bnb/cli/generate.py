"""Draw a random instance, as JSON."""

import argparse
import math
from collections.abc import Callable
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, get_args

from bnb import atomic
from bnb.cli import inputs
from bnb.cli.console import Exit
from bnb.files import json_instance
from bnb.problems.description import GENERATORS


def _within(kind: type, low: int, high: int) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            value = kind(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            noun = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"expected {noun} from {low} to {high}, not {text!r}")
        return value

    return convert


def _options(draw: Callable[..., Any]) -> list[tuple[str, Parameter]]:
    return list(signature(draw).parameters.items())[1:]


def configure(parser: argparse.ArgumentParser) -> None:
    families = parser.add_subparsers(dest="family", required=True, metavar="FAMILY")
    for name, family in GENERATORS.items():
        command = families.add_parser(
            name, help=family.help, description=family.help, allow_abbrev=False
        )
        command.add_argument("--jobs", type=_within(int, 1, family.max_jobs), required=True)
        for parameter, declared in _options(family.draw):
            kind, option = get_args(declared.annotation)
            required = declared.default is declared.empty
            command.add_argument(
                f"--{parameter.replace('_', '-')}",
                type=_within(kind, option.low, option.high),
                required=required,
                default=declared.default,
                help=option.help if required else f"{option.help} (default: %(default)s)",
            )
        command.add_argument("--output", "-o", type=Path, metavar="PATH", help="save as .json")


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.output:
        inputs.check_target("--output", arguments.output, [".json"], keep=[])
    family = GENERATORS[arguments.family]
    parameters = {name: getattr(arguments, name) for name, _ in _options(family.draw)}
    text = json_instance.dumps(family.draw(arguments.jobs, **parameters))
    if arguments.output:
        atomic.write(arguments.output, text.encode())
    else:
        print(text, end="")
    return Exit.DONE
