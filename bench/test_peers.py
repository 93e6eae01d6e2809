"""Every peer's model must reach our optimum, or the comparison would be of different problems."""

from functools import partial

import pytest

import bnb
from bench import families, shops
from bench.peers import solvers
from bench.peers.shop import Shop
from bnb.problems import heads_tails, parallel_setups, unit_delay


def constrained(problem, kinds, seed):
    return shops.draw(problem, 7, kinds, seed, machines=2, share=0.5)[0]


DRAWS = [
    partial(constrained, "flowshop", ()),
    partial(constrained, "flowshop", ("deadline", "precedence", "available")),
    partial(constrained, "flowshop", ("frozen",)),
    partial(constrained, "heads-tails", ("deadline", "precedence")),
    partial(constrained, "heads-tails", ("breaks", "eligible")),
    partial(constrained, "parallel-setups", ("deadline", "precedence")),
    partial(unit_delay.few_delays, 8, 3),
    partial(heads_tails.wide, 7, 1, 1.5),
    partial(heads_tails.wide, 7, 3, 1.5),
    lambda seed: bnb.HeadsTails(3, [0] * 8, heads_tails.wide(8, 3, seed=seed).processing, [0] * 8),
    partial(parallel_setups.uniform, 6, 2),
    partial(parallel_setups.with_due_dates, 7, 1),
    partial(parallel_setups.with_due_dates, 6, 2, spread=0.5),
    partial(families.draw, "vans", 6),
    partial(shops.job_shop, 3, 2),
    partial(shops.appointments, 6),
]


@pytest.mark.parametrize(
    ("peer", "model"),
    [(peer, model) for peer, (_, models) in solvers.PEERS.items() for model in models],
)
def test_a_model_has_our_optimum(peer, model):
    tried = 0
    for instance in (draw(seed=seed) for draw in DRAWS for seed in range(2)):
        ours = bnb.solve(instance)
        shop = Shop(instance, 20 + max(row.end for row in ours.schedule))
        theirs = solvers.run(peer, model, shop, limit=60, threads=0 if peer == "HiGHS" else 2)
        if theirs["applies"]:
            assert (theirs["proved"], theirs["objective"]) == (True, ours.objective), instance
            tried += 1
    assert tried
