"""The `bnb` command. Each subcommand is a module with `configure(parser)` and `run(arguments)`."""

import argparse
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NoReturn

from bnb._version import __version__
from bnb.cli import bounds, check, generate, solve
from bnb.cli.console import Exit, Terminated, complain, exit_code, explain

COMMANDS = {"solve": solve, "bounds": bounds, "generate": generate, "check": check}
EPILOG = (
    "Exit codes: 0 done, optimal or not; 1 the checked result is wrong; 2 bad input; "
    "3 infeasible; 130 interrupted; 141 the output's reader has gone; 143 terminated."
)


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Any name can be printed. An ASCII locale is only ever one that nobody has set.
        encoding = "utf-8" if sys.stdout.encoding == "ascii" else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with _terminating(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *where, **more: complain(f"warning: {message}")
            arguments = _parser().parse_args(argv)
            code: Exit = COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt as interrupt:
        return exit_code(interrupt)
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain of the same pipe.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.BROKEN_PIPE
    except (ValueError, OSError, ImportError, MemoryError) as error:
        complain(explain(error))
        return Exit.BAD_INPUT


@contextmanager
def _terminating() -> Iterator[None]:
    def terminate(*details: object) -> NoReturn:
        raise Terminated

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _parser() -> Parser:
    parser = Parser(prog="bnb", description="Exact scheduling by branch and bound.", epilog=EPILOG)
    parser.add_argument("--version", action="version", version=f"bnb {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        summary = module.__doc__
        module.configure(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser
