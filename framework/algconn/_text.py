"""The one place where a file's bytes become text."""

import codecs
import os
from pathlib import Path

from algconn._errors import InputError

# UTF-32 comes first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_END_OF_FILE_MARK = "\x1a"


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """A file's content, or an ``InputError`` with the system's reason."""
    try:
        return Path(path).read_bytes()
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise InputError(f"cannot read {os.fspath(path)}: {reason.lower()}") from error


def decode(data: bytes, name: str) -> str:
    """UTF-8, or what a byte-order mark declares, with every line ending in a line feed."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = len((error.object[: error.start] + b".").splitlines())
        raise InputError(f"{name}, line {line}: this is not UTF-8 text; save it as UTF-8") from None
    if "\0" in text:
        raise InputError(f"{name} holds NUL bytes, so it is not UTF-8 text; save it as UTF-8")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip(_END_OF_FILE_MARK)


def read_text(path: str | os.PathLike[str]) -> str:
    """A file's text."""
    return decode(read_bytes(path), os.fspath(path))
