"""All that differs between operating systems: memory, cores, limits and locks."""

import errno
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import BinaryIO

# By cgroup controller, where "" is version 2: its folder, and the files that hold limits.
CGROUP_LIMITS = {
    "": ("sys/fs/cgroup", ("memory.max", "memory.high")),
    "memory": ("sys/fs/cgroup/memory", ("memory.limit_in_bytes",)),
}


@cache
def process_memory(root: Path = Path("/")) -> int:
    """The machine's, or the least limit on this process's cgroups and on any above them."""
    sizes, lines = [_physical_memory()], []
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


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


if sys.platform == "win32":
    import ctypes

    def _physical_memory() -> int:
        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX: its own size, and then the total
        if not ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            raise ctypes.WinError()
        return int(status[1])

    def allow_open_files(count: int) -> int:
        return count

    def lock(file: BinaryIO, wait: bool) -> None:
        raise OSError(errno.ENOTSUP, "a file cannot stay locked while it is renamed")

    def rename(file: BinaryIO, target: Path) -> None:
        file.close()
        os.replace(file.name, target)

else:
    import fcntl
    import resource

    def _physical_memory() -> int:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")

    def allow_open_files(count: int) -> int:
        """Raise this process's limit towards so many. Returns how many of them it may have."""
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if soft == resource.RLIM_INFINITY or soft >= count:
            return count
        allowed = count if hard == resource.RLIM_INFINITY else min(count, hard)
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, hard))
        except (OSError, ValueError):  # macOS has a lower limit than it says
            return soft
        return allowed

    def lock(file: BinaryIO, wait: bool) -> None:
        """Until the file is closed. Raises OSError if that cannot be had."""
        fcntl.flock(file, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)

    def rename(file: BinaryIO, target: Path) -> None:
        """An open file, over any that has this name. It may be closed by that."""
        os.replace(file.name, target)
