"""The options that say how to read a file, which three commands share."""

import argparse
from pathlib import Path

from bnb import atomic
from bnb.cli.console import complain
from bnb.files import reader
from bnb.files.request import FORMATS, Request
from bnb.files.text import label
from bnb.problems import PROBLEMS
from bnb.problems.instance import Instance

FILE_HELP = "JSON, CSV, TSV, xlsx or a benchmark file; - for standard input"


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading the file").add_argument
    add(
        "--machines",
        type=_machines,
        metavar="M",
        help="how many parallel machines, or which two of a flowshop's, as in 0,1",
    )
    add("--index", type=int, metavar="I", help="which of the file's instances, from 0")
    add("--scale", type=int, metavar="N", help="allow times in steps of 1/N, as in 100 for 1.25")
    add("--problem", choices=PROBLEMS, help="if the content is ambiguous")
    add("--format", choices=FORMATS, help="if the content is ambiguous")
    add("--encoding", metavar="NAME", help="for text that is not Unicode (default: cp1252)")
    add(
        "--column",
        type=_column,
        action="append",
        metavar="FIELD=HEADING",
        help="the column for a field, as in processing=Minutes; with no heading, leave it out",
    )
    add("--setups", metavar="FILE", help="or a sheet: a matrix or from-to rows, by job or family")
    add("--origin", metavar="DATE", help="when time 0 is, as in '2025-03-31 08:00'")
    add("--unit", help="what times count: s, min, h, day or week")


def scale(arguments: argparse.Namespace) -> int:
    return 1 if arguments.scale is None else int(arguments.scale)


def load(file: str, arguments: argparse.Namespace) -> Instance:
    request = Request(
        format=arguments.format,
        problem=arguments.problem,
        machines=arguments.machines,
        index=arguments.index,
        scale=scale(arguments),
        encoding=arguments.encoding,
        columns=dict(arguments.column or ()),
        setups=arguments.setups,
        origin=arguments.origin,
        unit=arguments.unit,
    )
    instance = reader.load(file, request)
    for note in request.notes:
        complain(f"note: {label(file)}: {note}")
    return instance


def check_target(flag: str, path: Path, suffixes: list[str], keep: list[str | Path]) -> None:
    """Refuse a file that could not be written, or that would replace one of those to `keep`."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{flag} must end in {' or '.join(suffixes)}, not {str(path)!r}")
    atomic.check_writable(path)
    for other in map(Path, keep):
        both_exist = path.exists() and other.exists()
        if path.samefile(other) if both_exist else path.absolute() == other.absolute():
            raise ValueError(f"{flag} would overwrite {other}")


def _column(text: str) -> tuple[str, str]:
    field, equals, heading = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected one like processing=Minutes, not {text!r}")
    return field.strip(), heading


def _machines(text: str) -> int | tuple[int, int]:
    match [part.strip() for part in text.split(",")]:
        case [count] if count.isdecimal():
            return int(count)
        case [first, second] if first.isdecimal() and second.isdecimal():
            return int(first), int(second)
    raise argparse.ArgumentTypeError(f"expected a count like 3 or a pair like 0,1, not {text!r}")
