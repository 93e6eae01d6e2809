"""A checkpoint's file: a header and some arrays, under a checksum, replaced atomically.

Line 1 names the format and its version, line 2 is the SHA-256 of the rest, and line 3 is JSON.
The arrays that it lists follow, in NumPy's .npy format. Reading them runs no code.
"""

import hashlib
import io
import json
import os
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bnb import atomic
from bnb.kernels.arrays import Arrays

MAGIC, FORMAT_VERSION = b"bnb checkpoint ", 2
MIN_PAUSE, MAX_PAUSE = 0.2, 10.0  # seconds between writes: a fifth of the run so far, within these
PAUSE_PER_WRITE = 30  # or longer, so that writing takes a thirtieth of the time at most


class CheckpointFile:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.name, self._path = os.fspath(path), Path(os.path.realpath(path))
        self._opened = self._next_write = time.monotonic()
        self._is_tidy = False

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._next_write

    def refusal(self, reason: str) -> ValueError:
        return ValueError(f"cannot resume from {self.name}: {reason}")

    def require_tag(self, header: Mapping[str, Any], tag: str | None) -> None:
        if (saved := header.get("tag")) != tag:
            under = "no checkpoint_tag" if saved is None else f"the checkpoint_tag {saved!r}"
            raise self.refusal(f"it was written with {under}")

    def read(self) -> tuple[dict[str, Any], Arrays] | None:
        """What was last written, with its "format", or None if there is no file yet."""
        if not self._path.exists():
            return None
        if not self._path.is_file():
            raise self.refusal("it is not a file")
        with self._path.open("rb") as file:
            title, checksum = file.readline(100), file.readline(100)
            if not title.startswith(MAGIC):
                raise self.refusal("it is not a bnb checkpoint, or it is damaged")
            digits = title.removeprefix(MAGIC).removesuffix(b"\n")
            version = int(digits) if digits.isdigit() else FORMAT_VERSION
            if version > FORMAT_VERSION:
                raise self.refusal(f"its format is version {version}, from a later bnb")
            body = file.read()
        if title + checksum != _preamble(body, version):
            raise self.refusal("it is damaged, as its checksum does not match")
        if os.access(self._path.parent, os.W_OK):  # or else let the first write fail at once
            self._next_write += MIN_PAUSE
        stream = io.BytesIO(body)
        header = json.loads(stream.readline()) | {"format": version}
        arrays = ((name, np.lib.format.read_array(stream)) for name in header.pop("arrays"))
        return header, {name: array.astype(array.dtype.newbyteorder("=")) for name, array in arrays}

    def write(self, header: Mapping[str, Any], arrays: Arrays, begun: float) -> None:
        """Replace the file. `begun` is the monotonic time at which the caller set about it."""
        self._store(header, arrays)
        now = time.monotonic()
        pause = min(max((now - self._opened) / 5, MIN_PAUSE), MAX_PAUSE)
        self._next_write = now + max(pause, PAUSE_PER_WRITE * (now - begun))

    def _store(self, header: Mapping[str, Any], arrays: Arrays) -> None:
        stream = io.BytesIO()
        stream.write(json.dumps({**header, "arrays": list(arrays)}).encode() + b"\n")
        for array in arrays.values():
            np.lib.format.write_array(stream, np.asarray(array), allow_pickle=False)
        body = stream.getbuffer()
        try:
            atomic.write(self._path, _preamble(body), body, tidy=not self._is_tidy)
        except OSError as error:
            raise OSError(
                error.errno, f"cannot write the checkpoint: {error.strerror}", self.name
            ) from None
        self._is_tidy = True


class InnerFile(CheckpointFile):
    """The checkpoint of a run within a run. It stays in memory, and is a part of the outer one."""

    def __init__(self, name: str, header: dict[str, Any] | None, arrays: Arrays) -> None:
        super().__init__(name)
        self.header, self.arrays = header, arrays

    def read(self) -> tuple[dict[str, Any], Arrays] | None:
        if self.header is None:
            return None
        return self.header, {name: array.copy() for name, array in self.arrays.items()}

    def _store(self, header: Mapping[str, Any], arrays: Arrays) -> None:
        self.header = json.loads(json.dumps({**header, "format": FORMAT_VERSION}))
        self.arrays = {name: np.array(array) for name, array in arrays.items()}


def _preamble(body: bytes | memoryview, version: int = FORMAT_VERSION) -> bytes:
    return MAGIC + f"{version}\n{hashlib.sha256(body).hexdigest()}\n".encode()
