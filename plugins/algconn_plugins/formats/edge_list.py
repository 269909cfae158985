"""Plain edge lists: ``u v`` or ``u v weight`` on each line."""

import re
from pathlib import PurePath
from typing import ClassVar

import attrs
import numpy as np

from algconn import InputError
from algconn.plugin import Edges, Format, Listing, Source
from algconn_plugins._shared.parsing import is_number, numbers

# These would pass for edge lists with a few odd rows, and so be misread.
_OTHER_FORMATS = {".mtx", ".gr", ".net", ".gml", ".graphml", ".gexf", ".json", ".npz", ".gz"}
_HEADERS = re.compile(
    r"source target|from to|src dst|u v|i j|tail head|start end|origin destination"
    r"|(?:node|id|vertex)_?[1a] (?:node|id|vertex)_?[2b]"
)
_WEIGHT_NAMES = {"weight", "w", "conductance", "strength"}
# Where a space or a comma may be part of a label, the delimiter is the first of these to occur.
_DELIMITERS = "\t;,"
# Labels parted by a space, then a weight after a tab or with a decimal comma.
_AMBIGUOUS = re.compile(r"[^\s,;]+ +[^\s,;]+( *\t[\d.eE+-]+| +\d+,\d+)")


@attrs.frozen
class EdgeList(Format):
    """Two labels and perhaps a weight on each line. ``#`` and ``%`` begin comments."""

    name: ClassVar[str] = "edge-list"
    extensions: ClassVar[tuple[str, ...]] = (".txt", ".edges", ".edgelist")

    def read(self, source: Source) -> Listing:
        extension = PurePath(source.name).suffix.lower()
        if extension in _OTHER_FORMATS or source.data.startswith(b"%%MatrixMarket"):
            raise InputError(
                f"{source.name} is in a format that no installed plugin reads; "
                "`algconn plugins` lists the formats"
            )
        lines, rows = _rows(source)
        notes: tuple[str, ...] = ()
        if rows and _is_header(rows):
            if len(rows[0]) == 3 and rows[0][2].lower() not in _WEIGHT_NAMES:
                cause = f"the third column is read as a weight, but is headed {rows[0][2]!r}"
                raise source.error(lines[0], f"{cause}; rename it 'weight', or remove it")
            notes = (f"{source.name}: took line {lines[0]} as a header",)
            lines, rows = lines[1:], rows[1:]
        weighted = bool(rows) and len(rows[0]) == 3
        weights = numbers(source, lines, [row[2:] for row in rows]) if weighted else None
        number: dict[str, int] = {}
        ends = [number.setdefault(label, len(number)) for row in rows for label in row[:2]]
        edges = Edges(
            ends[::2], ends[1::2], np.ones(len(rows)) if weights is None else weights[:, 0]
        )
        return Listing(list(number), edges, lines=np.array(lines, np.int64), notes=notes)


def _rows(source: Source) -> tuple[list[int], list[list[str]]]:
    """The number and the fields of each line that is not blank or a comment."""
    lines: list[int] = []
    rows: list[list[str]] = []
    delimiter: str | None = None
    for line, written in enumerate(source.lines, 1):
        text = written.partition(" #")[0].partition("\t#")[0].strip()
        if not text.strip(_DELIMITERS) or text[0] in "#%":
            continue
        if not rows:
            if _AMBIGUOUS.fullmatch(text):
                cause = f"{text[:60]!r} could be two labels, or two labels and a weight"
                raise source.error(line, f"{cause}; use one delimiter, and a decimal point")
            delimiter = next((mark for mark in _DELIMITERS if mark in text), None)
        fields = [field.strip() for field in text.split(delimiter)]
        if delimiter == "\t" and ("" in fields or len(fields) == 1):
            fields = text.split()
        if '"' in text:
            raise source.error(line, "an edge list takes no quotes; remove them")
        if len(fields) not in (2, 3) or "" in fields:
            raise source.error(line, f"expected 'u v' or 'u v weight', found {text[:60]!r}")
        if rows and len(fields) != len(rows[0]):
            raise source.error(
                line, f"{len(fields)} fields, but line {lines[0]} has {len(rows[0])}"
            )
        lines.append(line)
        rows.append(fields)
    return lines, rows


def _is_header(rows: list[list[str]]) -> bool:
    """Whether the first row names no node of the others, and looks unlike them."""
    names = rows[0][:2]
    if any(map(is_number, names)):
        return False
    others = {label for row in rows[1:] for label in row[:2]}
    if others.intersection(names):
        return False
    if len(rows[0]) == 3:
        return not is_number(rows[0][2])
    if not others:
        return " ".join(names).lower() == "source target"
    return _HEADERS.fullmatch(" ".join(names).lower()) is not None or all(map(is_number, others))
