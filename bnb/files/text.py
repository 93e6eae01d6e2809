"""Bytes from a file, text from bytes, and users' text made safe to show."""

import codecs
import gc
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from bnb.problems.validation import InstanceError

Path = str | os.PathLike[str]


class Frame(Protocol):
    """A DataFrame of pandas or polars."""

    @property
    def columns(self) -> Any: ...


Source = Path | Frame

MAX_BYTES = 64 * 2**20
MAX_NAME = 1000

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file: save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip: unpack it first",
    b"%PDF": "a PDF, which bnb cannot read",
}
CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)


def label(path: Source) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        return "the data frame"
    return "standard input" if path == "-" else os.fspath(path)


@contextmanager
def blaming(path: Source) -> Iterator[None]:
    try:
        yield
    except InstanceError as error:
        raise InstanceError(f"{label(path)}: {error}") from None


@contextmanager
def without_collecting() -> Iterator[None]:
    """A file's rows form no cycles, and looking for some would take half the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def read_bytes(path: Any, limit: int = MAX_BYTES) -> bytes:
    if path == "-":
        data = sys.stdin.buffer.read(limit + 1)
    else:
        with open(os.fspath(path), "rb") as file:
            data = file.read(limit + 1)
    if len(data) > limit:
        raise InstanceError(f"the file is larger than the limit of {limit // 2**20} MiB")
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text, with "\\n" ending every line."""
    for magic, what in FOREIGN.items():
        if data.startswith(magic):
            raise InstanceError(f"the file is {what}")
    encoding = _marked_encoding(data) or encoding or _unmarked_encoding(data, notes)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InstanceError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InstanceError(
            f"line {line} is not {encoding} text: save the file as UTF-8, or give its --encoding"
        ) from None
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    text = CODE_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    if not text.strip():
        raise InstanceError("the file is empty")
    return text


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in MARKS if data.startswith(mark)), None)


def _unmarked_encoding(data: bytes, notes: list[str]) -> str:
    start = data[:256]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        # Code pages agree on digits and separators, so a wrong one can spoil only the names.
        notes.append("not UTF-8, so read as cp1252: if names look wrong, give the --encoding")
        return "cp1252"
    return "utf-8"


def job_name(text: str, job: int) -> str:
    if len(text) > MAX_NAME:
        raise InstanceError(f"the name of job {job} is over {MAX_NAME:,} characters long")
    return unicodedata.normalize("NFC", text.strip("\0").strip()) or str(job)


def printable(text: str) -> str:
    """One line, with nothing that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(map(_escape, " ".join(text.split())))


def _escape(character: str) -> str:
    visible = character.isprintable() or character in "\u200c\u200d"  # joiners belong to words
    return character if visible else ascii(character)[1:-1]


def quoted(text: str) -> str:
    """A cell as a message shows it."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
