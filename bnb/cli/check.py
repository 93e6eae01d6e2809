"""Verify a saved schedule against its instance."""

import argparse

from bnb.cli import inputs
from bnb.cli.console import Exit, show
from bnb.engine.result import Status
from bnb.files.claims import Claim, read_claim
from bnb.files.numbers import in_units
from bnb.problems.validation import InstanceError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=inputs.FILE_HELP)
    parser.add_argument(
        "result", metavar="RESULT", help="JSON, CSV or xlsx, as bnb solve writes it"
    )
    inputs.configure(parser)


def run(arguments: argparse.Namespace) -> Exit:
    if arguments.file == arguments.result == "-":
        raise ValueError("only one of FILE and RESULT can be standard input")
    claim = read_claim(arguments.result, arguments.file, arguments.scale)
    if arguments.scale is None:
        arguments.scale = claim.scale
    instance = inputs.load(arguments.file, arguments)
    try:
        cost = instance.evaluate(claim.schedule)
    except InstanceError as error:
        units = f" (times in units of 1/{claim.scale})" if claim.scale > 1 else ""
        print(f"invalid: {error}{units}")
        return Exit.WRONG
    if fault := _contradiction(claim, cost):
        print(f"invalid: {show(fault)}")
        return Exit.WRONG
    print(f"valid: the schedule is feasible, and its objective is {_show(cost, claim)}")
    return Exit.DONE


def _contradiction(claim: Claim, cost: int) -> str | None:
    costs = f"the schedule costs {_show(cost, claim)}"
    if claim.objective is not None and claim.objective != cost:
        return f"{costs}, not {_show(claim.objective, claim)}"
    if claim.status not in (None, Status.OPTIMAL, Status.FEASIBLE):
        return f"{costs}, but the status is {claim.status}"
    if claim.lower_bound is None:
        return None
    bound = f"the lower bound is {_show(claim.lower_bound, claim)}"
    if claim.lower_bound > cost:
        return f"{costs}, but {bound}"
    if claim.status == Status.OPTIMAL and claim.lower_bound < cost:
        return f"the status is optimal, but {costs} and {bound}"
    return None


def _show(time: int, claim: Claim) -> str:
    return show(in_units(time, claim.scale))
