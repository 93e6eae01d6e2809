"""A web service that solves in a worker thread, with progress and cancelling.

    POST /runs         with an instance as JSON: queues it, and answers with its path
    GET /runs/ID       how far it has got, or its result
    DELETE /runs/ID    stops it. The best schedule so far is then its result

The kernels release the GIL, so requests are answered meanwhile. Run by itself, this script serves
on a free local port and plays the client too. A real service would also authenticate its users,
and forget old runs.
"""

import json
import threading
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from random import Random
from typing import Any
from urllib.request import ProxyHandler, Request, build_opener

import bnb

MOST_BYTES, MOST_SECONDS = 10**7, 60  # of a request, and of a run
WORKER = ThreadPoolExecutor(max_workers=1)


class Run:
    def __init__(self, instance: bnb.Instance) -> None:
        self.stop, self.latest = threading.Event(), {"state": "queued"}
        options = {"stop": self.stop, "on_progress": self.note, "time_limit": MOST_SECONDS}
        self.future = WORKER.submit(bnb.solve, instance, **options)

    def note(self, now: bnb.Progress) -> None:
        self.latest = {"state": "running", "objective": now.objective, "bound": now.lower_bound}

    def report(self) -> dict[str, Any]:
        if not self.future.done():
            return self.latest
        if (error := self.future.exception()) is not None:
            return {"state": "failed", "error": str(error)}
        return {"state": "done", **self.future.result().to_dict()}


RUNS: dict[str, Run] = {}


class Handler(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        try:
            if not 0 < (size := int(self.headers.get("Content-Length", 0))) <= MOST_BYTES:
                raise ValueError(f"send an instance of at most {MOST_BYTES} bytes")
            instance = bnb.from_dict(json.loads(self.rfile.read(size)))
        except ValueError as error:  # bad JSON, or a bnb.InstanceError that names the field
            return self.answer(400, {"error": str(error)})
        RUNS[path := f"/runs/{uuid.uuid4()}"] = Run(instance)
        return self.answer(202, {"path": path})

    def do_GET(self) -> None:
        if self.path not in RUNS:
            return self.answer(404, {"error": "no such run"})
        return self.answer(200, RUNS[self.path].report())

    def do_DELETE(self) -> None:
        if self.path in RUNS:
            RUNS[self.path].stop.set()
        self.do_GET()

    def answer(self, code: int, body: dict[str, Any]) -> None:
        self.send_response(code)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_: Any) -> None:
        """Keep quiet."""


def play_the_client(port: int) -> None:
    def ask(method: str, path: str, body: object = None) -> Any:
        data = None if body is None else json.dumps(body).encode()
        request = Request(f"http://127.0.0.1:{port}{path}", data, method=method)
        with build_opener(ProxyHandler({})).open(request) as reply:
            return json.load(reply)

    p1, p2 = (Random(seed).choices(range(1, 101), k=300) for seed in (1, 2))
    path = ask("POST", "/runs", {"problem": "flowshop", "p1": p1, "p2": p2})["path"]
    while (report := ask("GET", path))["state"] in ("queued", "running"):
        print(report)
        if report.get("objective") and report["bound"] >= 0.999 * report["objective"]:
            ask("DELETE", path)  # good enough
        time.sleep(0.2)
    print(report["stop_reason"], report["lower_bound"], report["objective"])


if __name__ == "__main__":
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        play_the_client(server.server_port)
        server.shutdown()
