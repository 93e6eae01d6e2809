"""How much memory a run may take, if the user does not say."""

import sys
from contextlib import suppress

from bnb.system import process_memory

PROCESS_SHARE = 2  # the rest is for the instance, the interpreter and the host program
WORKER_SHARE = 3  # Dask begins to spill at 60% of a worker's limit


def default_memory_limit() -> int:
    limit, distributed = process_memory() // PROCESS_SHARE, sys.modules.get("distributed")
    if distributed is not None:
        with suppress(ValueError):  # unless this is a Dask task, one of several side by side
            worker = distributed.get_worker()
            if worker.memory_manager.memory_limit:
                limit = min(limit, worker.memory_manager.memory_limit // WORKER_SHARE)
            limit //= worker.state.nthreads
    return limit
