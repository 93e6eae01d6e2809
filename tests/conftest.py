import gc
import signal

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell's background job starts with Ctrl-C ignored, and the tests of it need the usual handler.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """An idle Dask cluster takes a good part of a core, so its tests come last."""
    items.sort(key=lambda item: "client" in item.fixturenames)


def pytest_collection_finish():
    gc.freeze()  # or every full collection would go through the libraries and all the tests


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """Two worker processes on loopback, each restarted if it dies."""
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=tmp_path_factory.mktemp("dask"),
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def replies(monkeypatch):
    """Send even small rounds to the cluster, in small tasks, and list the workers that reply."""
    cluster = pytest.importorskip("bnb.engine.cluster")
    workers, receive = [], cluster.Cluster._receive

    def spy(self, search, number, reply):
        workers.append(self._threads[number].address)
        receive(self, search, number, reply)

    monkeypatch.setattr(cluster.Cluster, "_receive", spy)
    monkeypatch.setattr("bnb.engine.search.LOCAL_DIVES", 0)
    monkeypatch.setattr("bnb.engine.search.FIRST_NODES", 2)
    monkeypatch.setattr(cluster, "FIRST_SECONDS", 0.001)
    return workers
