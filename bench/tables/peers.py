"""bnb beside CP-SAT, HiGHS and DIDPPy, on the same instances and with as many threads."""

import math
import multiprocessing
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import bnb
from bench import families, shops
from bench.peers import solvers
from bench.peers.shop import Shop
from bench.sheet import Measurement, Sheet
from bnb.problems import flowshop, heads_tails, parallel_setups, unit_delay

TIME_LIMIT, THREADS = 10, 2
HORIZON = 1.1  # times the last end of our best schedule. It keeps the peers' models small
Rows = dict[str, Iterable[bnb.Instance]]


def ten(draw: Callable[[int], bnb.Instance]) -> Iterator[bnb.Instance]:
    return map(draw, range(10))


def papers() -> Rows:
    spreads, factors = 2 * parallel_setups.SPREADS, 2 * (0.6, 0.4, 0.8, 0.2, 1)
    return {
        "Flowshop with setups, 20 jobs": ten(lambda seed: flowshop.uniform(20, 100, 1, seed)),
        "Unit delays, 100 jobs": ten(lambda seed: unit_delay.uniform(100, 2.5, seed)),
        "Heads and tails, 60 jobs on 5": ten(
            lambda seed: heads_tails.long_and_short(60, 5, 60, seed)
        ),
        "Parallel setups, 20 jobs on 3": ten(
            lambda seed: parallel_setups.uniform(20, 3, spreads[seed], seed=seed)
        ),
        "Tardiness, 25 jobs on 3": ten(
            lambda seed: parallel_setups.with_due_dates(25, 3, factors[seed], spread=0.5, seed=seed)
        ),
    }


def constraints() -> Rows:
    def drawn(problem: str, n_jobs: int, kinds: str, **options: float) -> Iterator[bnb.Instance]:
        return ten(lambda seed: shops.draw(problem, n_jobs, kinds.split(), seed, **options)[0])

    every = " ".join(shops.kinds_of("flowshop"))
    return {
        "Flowshop, 40 jobs, every rule": drawn("flowshop", 40, every, slack=150),
        "Heads and tails, 30 jobs on 4, breaks, eligibility": drawn(
            "heads-tails", 30, "breaks eligible"
        ),
        "Parallel setups, 20 jobs on 3, deadlines, precedences": drawn(
            "parallel-setups", 20, "deadline precedence", machines=3, slack=150
        ),
    }


def shop_like() -> Rows:
    sizes = {"colours": 30, "vans": 30, "all magnitudes": 70}
    return {
        f"{family.capitalize()}, {n_jobs} jobs": ten(partial(families.draw, family, n_jobs))
        for family, n_jobs in sizes.items()
    }


def unsuited() -> Rows:
    """Where the rules, and not the costs, make the problem. Our bounds then help little."""
    return {
        "Job shop, 8 orders on 8": ten(partial(shops.job_shop, 8, 8)),
        "Flowshop, 3 queues of 20": ten(partial(shops.queues, 3, 20)),
        "One machine, 40 narrow windows": ten(partial(shops.appointments, 40)),
    }


def public(folder: Path) -> Rows:
    """Each set starts from an instance of middling difficulty, as the first picks the models."""

    def read(name: str, **options: object) -> bnb.Instance:
        if not (paths := sorted(folder.rglob(name))):
            raise SystemExit(f"{name} is not under {folder}")
        return bnb.read(paths[0], **options)

    makespans = product(("U", "NU"), (3, 2, 1), ("0050_10", "0100_25"))
    return {
        "Taillard, 50 jobs": ten(lambda k: read("tai50_5.txt", index=k, machines=(0, 1))),
        "OR-Library's wt40": ten(lambda k: read("wt40.txt", index=(62 + 13 * k) % 125)),
        "Frangioni et al., 50 and 100 jobs": (
            read("{}_{}_{}_0.txt".format(*parts)) for parts in makespans
        ),
        "One machine, heads and tails": ten(
            lambda k: read(f"SCHRAGE{(k + 4) % 10 + 1}.DAT", format="rpq")
        ),
    }


class Comparison:
    """The peers run in a process of their own, so that HiGHS's threads are theirs to set."""

    def __init__(self, sheet: Sheet, process: Executor) -> None:
        self.sheet, self.process = sheet, process

    def row(self, name: str, instances: Iterable[bnb.Instance]) -> list[object]:
        cases = {}
        for index, instance in enumerate(list(instances)[: 2 if self.sheet.quick else None]):
            key = f"{name} #{index}"
            ours = self.sheet.solve(key, instance, time_limit=TIME_LIMIT, threads=THREADS)
            cases[key] = ours, Shop(instance, math.ceil(HORIZON * ours["last_end"]))
        ours = [run for run, _ in cases.values()]
        theirs = [self.best_runs(peer, cases) for peer in solvers.PEERS]
        beaten = sum(map(is_beaten, ours, *theirs))
        seconds = geometric_mean(map(counted_seconds, ours))
        return [name, proved(ours), seconds, *(compare(ours, runs) for runs in theirs), beaten]

    def best_runs(self, peer: str, cases: dict[str, tuple[Measurement, Shop]]) -> list[Measurement]:
        """Every model tries the first instance. The others get the best that applies to them.

        The best has the quickest proof, or else the highest bound, or else the best schedule.
        """

        def run(model: Callable, key: str) -> Measurement:
            ours, shop = cases[key]
            arguments = peer, model, shop, TIME_LIMIT, THREADS
            taken = self.sheet.measure(
                f"{key} {peer} {model.__name__}",
                lambda: self.process.submit(solvers.run, *arguments).result(),
            )
            if taken["applies"]:
                check_agreement(ours, taken)
            return taken

        def merit(model: Callable) -> tuple[float, ...]:
            taken = run(model, next(iter(cases)))
            if not taken["applies"]:
                return (math.inf,)
            return counted_seconds(taken), -taken["lower_bound"], taken["objective"] or math.inf

        models = sorted(solvers.PEERS[peer][1], key=merit)
        untried = {"applies": False, "proved": False, "objective": None}
        return [
            next((taken for model in models if (taken := run(model, key))["applies"]), untried)
            for key in cases
        ]


def check_agreement(one: Measurement, other: Measurement) -> None:
    """Raise if either solver's bound is above the other's schedule."""
    costs = [run["objective"] for run in (one, other) if run["objective"] is not None]
    if max(one["lower_bound"], other["lower_bound"]) > min(costs):
        raise AssertionError(f"the solvers contradict each other: {one} and {other}")


def counted_seconds(run: Measurement) -> float:
    return run["seconds"] if run["proved"] else TIME_LIMIT


def proved(runs: list[Measurement]) -> str:
    return f"{sum(run['proved'] for run in runs)}/{len(runs)}"


def is_beaten(ours: Measurement, *theirs: Measurement) -> bool:
    """Whether a peer proves the instance sooner, or ends with a better schedule."""
    return any(
        counted_seconds(run) < counted_seconds(ours)
        or (run["objective"] is not None and run["objective"] < ours["objective"])
        for run in theirs
    )


def compare(ours: list[Measurement], theirs: list[Measurement]) -> str:
    """The share that a peer proves, and its time over ours where either of us has a proof."""
    tried = [(one, other) for one, other in zip(ours, theirs, strict=True) if other["applies"]]
    share = proved([other for _, other in tried])
    pairs = [pair for pair in tried if any(run["proved"] for run in pair)]
    if not pairs:
        return share
    ratio = geometric_mean(counted_seconds(other) / counted_seconds(one) for one, other in pairs)
    stopped = tuple(not all(run["proved"] for run in runs) for runs in zip(*pairs, strict=True))
    sign = {(False, False): "", (False, True): "≥ ", (True, False): "≤ ", (True, True): "≈ "}
    return f"{share}, {sign[stopped]}{float(f'{ratio:.2g}'):,g}x"


def show(rows: Callable[[], Rows], sheet: Sheet) -> None:
    print(f"{THREADS} threads and {TIME_LIMIT} s each. Means are geometric.\n")
    for family in families.FAMILIES:  # keeps our imports out of the times, as theirs are
        bnb.solve(families.draw(family, 60), time_limit=0.2, threads=THREADS)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        header = ["Instances", "Proved", "Mean s", *solvers.PEERS, "Lost"]
        sheet.show(header, (Comparison(sheet, process).row(*row) for row in rows().items()))


def public_sets(sheet: Sheet) -> None:
    if sheet.public is None:
        print("Skipped: it needs --public.")
    else:
        show(partial(public, sheet.public), sheet)


TABLES = {rows.__name__: partial(show, rows) for rows in (papers, constraints, shop_like, unsuited)}
TABLES["public"] = public_sets
