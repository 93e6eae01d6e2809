"""What only a real process shows: pipes, terminals, signals and imports."""

import json
import os
import pty
import select
import signal
import subprocess
import sys

import pytest

import bnb

BNB = [sys.executable, "-m", "bnb"]


def run(*arguments, **options):
    return subprocess.run([*BNB, *arguments], capture_output=True, timeout=60, **options)


def test_version():
    assert run("--version").stdout.decode() == f"bnb {bnb.__version__}\n"


def test_standard_input_in_an_ascii_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = run("solve", "-", input="job,delay\né,1".encode(), env=os.environ | ascii_only)
    assert (done.returncode, done.stderr) == (0, b"")
    assert done.stdout.endswith(" é\n".encode())


def test_a_closed_pipe_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*BNB, "solve", "shop.csv"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_terminal_shows_progress_and_a_signal_keeps_the_result(cli, number, code):
    cli("generate flowshop --jobs 400 --setup-factor 1 -o hard.json")
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*BNB, "solve", "hard.json", "--json", "-o", "out.csv", "--time-limit", "60"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        # A background job inherits SIGINT as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        shown = b""
        while b"nodes" not in shown and select.select([screen], [], [], 60)[0]:
            shown += os.read(screen, 1000)
        process.send_signal(number)
        result = json.load(process.stdout)
    os.close(screen)
    os.close(terminal)
    assert all(word in shown for word in (b"incumbent", b"bound", b"gap", b"nodes"))
    assert (process.returncode, result["stop_reason"]) == (code, "interrupted")
    assert cli("check hard.json out.csv").out.endswith(f" {result['objective']}\n")


def test_reading_a_table_loads_no_heavy_library():
    script = "import sys, bnb, bnb.cli; bnb.read('shop.csv'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "bnb.files.table" in loaded
    assert not {"scipy", "matplotlib", "openpyxl", "distributed"} & set(loaded)
