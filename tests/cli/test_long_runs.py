import json
import signal
import socket
from pathlib import Path

from distributed import LocalCluster

import bnb
from bnb.problems.parallel_setups import uniform


def test_the_same_command_resumes_from_its_checkpoint(cli):
    cli("generate flowshop --jobs 20 --setup-factor 1 -o big.json")
    line = "solve big.json --json --checkpoint saved --time-limit"
    first = json.loads(cli(f"{line} 0").out)
    finished = json.loads(cli(f"{line} 60").out)
    resumed = json.loads(cli(f"{line} 0").out)
    assert first["objective"] > finished["objective"] == resumed["objective"]
    assert resumed["status"] == "optimal"


def test_a_checkpoint_of_something_else_is_refused_and_kept(cli):
    cli("solve shop.csv --checkpoint saved")
    for path in ("saved", "hours.csv"):
        before = Path(path).read_bytes()
        code, out, err = cli(f"solve delays.json --checkpoint {path}")
        assert (code, out, err.count("\n")) == (2, "", 1)
        assert Path(path).read_bytes() == before


def test_a_scheduler_is_given_the_search(cli, monkeypatch):
    addresses = []

    def solve(instance, **options):
        addresses.append(options["executor"].scheduler.address)
        return bnb.solve(instance, **options)

    monkeypatch.setattr(bnb.api, "solve", solve)
    cli("generate flowshop --jobs 18 --setup-factor 1 -o big.json")
    loopback = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        address = cluster.scheduler_address
        code, out, _ = cli(f"solve big.json --json --method gharbi --scheduler {address}")
    assert addresses == [address]
    result, expected = json.loads(out), bnb.solve(bnb.read("big.json"))
    assert (code, result["status"], result["objective"]) == (0, "optimal", expected.objective)


def test_a_scheduler_that_is_not_there_gets_one_line(cli, monkeypatch):
    monkeypatch.setattr("bnb.cli.solve.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        code, out, err = cli(f"solve shop.csv --scheduler {address}")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert address in err


def test_a_checkpoint_tag_must_match(cli):
    assert cli("solve shop.csv --checkpoint saved --checkpoint-tag monday").code == 0
    code, _, err = cli("solve shop.csv --checkpoint saved --checkpoint-tag tuesday")
    assert code == 2 and "'monday'" in err


def test_timestamps_do_not_hide_the_gap(cli):
    plain = uniform(25, 2, spread=0.5)
    late = bnb.ParallelSetups(2, plain.release + 10**9, plain.processing, plain.setup)
    Path("late.json").write_text(json.dumps(late.to_dict()))
    result = bnb.solve(late, gap=0.001)
    flow = result.objective - int(late.release.sum())
    gap = min((result.objective - result.lower_bound) / flow, 1)
    assert gap > 0.01
    assert f"{flow} (total flow time, gap {gap:.2%})" in cli("solve late.json --gap 0.001").out
    assert f"{flow} {gap:.2%}" in " ".join(cli("solve late.json shop.csv --gap 0.001").out.split())
    assert "flow time" not in cli("solve shop.csv").out

    for scale in (1, 100):
        near = json.loads(cli(f"solve late.json --absolute-gap 90 --json --scale {scale}").out)
        assert near["stop_reason"] == "gap" and 1 < near["objective"] - near["lower_bound"] <= 90


def test_a_gap_in_percent_gets_one_line_of_warning(cli):
    code, _, err = cli("solve shop.csv --gap 5")
    assert (code, err.count("\n")) == (0, 1) and err.startswith("bnb: warning: gap is a share")


def test_a_signal_while_results_are_saved_does_not_lose_them(cli, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda file: signal.raise_signal(signal.SIGTERM))
    assert cli("solve shop.csv -o plan.json").code == 143
    assert json.loads(Path("plan.json").read_text())["status"] == "optimal"
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
