"""Writes a file so that it is, at every moment, either the old one or the whole new one."""

import errno
import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from bnb import system

TEMPORARY = re.compile(r"\.bnb-[0-9a-f]{16}(-locked)?\.tmp")
STALE_SECONDS = 600  # for the files of release 0.1.0, which are not locked while they are written


def check_writable(path: Path) -> None:
    """Fail now, rather than after hours of solving."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OSError(errno.ENOENT, "its folder does not exist", str(path))
    if target.exists() and not target.is_file():
        raise OSError(errno.EINVAL, "not a regular file", str(path))
    if not all(os.access(each, os.W_OK) for each in (target.parent, target) if each.exists()):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def write(path: Path, *parts: bytes | memoryview, tidy: bool = True) -> None:
    """To `tidy` is to remove, from the same folder, what writers that were killed have left."""
    target = Path(os.path.realpath(path))  # a link stays a link
    try:
        if tidy:
            _remove_abandoned(target.parent)
        with _temporary(target.parent) as file:
            if target.exists():
                shutil.copymode(target, file.name)
            file.writelines(parts)
            file.flush()
            os.fsync(file.fileno())
            system.rename(file, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None


@contextmanager
def _temporary(folder: Path) -> Iterator[BinaryIO]:
    """A new file, locked for as long as its writer lives."""
    while True:
        path = folder / f".bnb-{secrets.token_hex(8)}-locked.tmp"
        try:
            with path.open("xb") as file:
                with suppress(OSError):  # where nothing can be locked, nothing is removed either
                    system.lock(file, wait=True)
                if path.exists():  # unless it was taken for abandoned just before the lock
                    yield file
                    return
        finally:
            path.unlink(missing_ok=True)


def _remove_abandoned(folder: Path) -> None:
    names = []
    with suppress(OSError):  # a folder may be writable, and not readable
        names = os.listdir(folder)
    for path in (folder / name for name in names if TEMPORARY.fullmatch(name)):
        with suppress(OSError), path.open("r+b") as file:
            system.lock(file, wait=False)
            if "locked" in path.name or time.time() - path.stat().st_mtime > STALE_SECONDS:
                path.unlink()
