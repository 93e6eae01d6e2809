"""How much memory a run may take, if the user does not say."""

import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

# By cgroup controller, where "" is version 2: its folder, and the files that hold limits.
CGROUP_LIMITS = {
    "": ("sys/fs/cgroup", ("memory.max", "memory.high")),
    "memory": ("sys/fs/cgroup/memory", ("memory.limit_in_bytes",)),
}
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


@cache
def process_memory(root: Path = Path("/")) -> int:
    """The machine's, or the least limit on this process's cgroups and on any above them."""
    sizes, lines = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")], []
    with suppress(OSError):
        lines = os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines()
    groups = {
        name: line.split(":", 2)[2] for line in lines for name in line.split(":")[1].split(",")
    }
    for controller, (folder, files) in CGROUP_LIMITS.items():
        group = Path(groups.get(controller, "").lstrip("/"))
        for path in (
            root / folder / each / file for each in (group, *group.parents) for file in files
        ):
            with suppress(OSError, ValueError):  # no such file, or "max"
                sizes.append(int(path.read_text()))
    return min(sizes)
