"""A quick way through long lists with whole-number labels. It declines anything less plain."""

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from algconn import InputError
from algconn.plugin import Edges, Floats, Ints, Listing, Source
from algconn_plugins import _kernels as kernels
from algconn_plugins.formats.table.layout import Layout
from algconn_plugins.formats.table.splitting import Table

# A shorter file is read in Python sooner than compiled code loads.
_WORTH_IT = 500_000
_LONGEST_NUMBER = 26
# Ids index a table directly if it then has at most this many slots for each edge.
_SLOTS_PER_EDGE, _ROWS_AT_ONCE = 8, 20_000


def with_integer_ids(source: Source) -> Listing | None:
    data = source.data
    if len(data) < _WORTH_IT or source.encoding:
        return None
    try:
        layout = Layout.of(Table.of(source, source.head.split("\n")[:-1]))
    except InputError:
        return None
    table = layout.table
    if not table.rows or layout.ends != (0, 1) or len(table.rows[0]) > 3:
        return None
    start = len(BOM_UTF8) * data.startswith(BOM_UTF8)
    for _ in range(table.lines[0] - 1):
        start = data.find(b"\n", start) + 1
    above = data[:start].removeprefix(BOM_UTF8)
    if not above.isascii() or len(above.splitlines()) != table.lines[0] - 1:
        return None
    if not data.endswith(b"\n") or data[-3:].count(b"\n") > 1:
        data = data.rstrip(b"\r\n") + b"\n"
    if scanned := _scanned(np.frombuffer(data, np.uint8)[start:], layout):
        for note in layout.notes:
            source.note(note)
        u, v, weights = scanned
        labels, lines = _renumber(u, v), range(table.lines[0], table.lines[0] + len(u))
        # Edges takes over read-only arrays, and copies others.
        for array in scanned:
            array.flags.writeable = False
        return Listing(labels, Edges(u, v, weights), lines=lines)
    return None


def _scanned(text: NDArray[np.uint8], layout: Layout) -> tuple[Ints, Ints, Floats] | None:
    # Room for the shortest lines. Pages that are never written take no memory.
    room, has_third = len(text) // 4, len(layout.table.rows[0]) == 3
    u, v, weights = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room * has_third)
    hard = np.zeros((len(weights), _LONGEST_NUMBER), np.uint8)
    count = kernels.scanning.scan(text, ord(layout.table.delimiter or " "), u, v, weights, hard)
    if count <= 0:
        return None
    for array in (u, v, weights)[: 2 + has_third]:
        array.resize(count, refcheck=False)
    try:
        # Even a column that is not read must be numbers, or it might hide further fields.
        left = np.flatnonzero(np.isnan(weights))
        weights[left] = hard[: len(left)].view(f"S{_LONGEST_NUMBER}")[:, 0].astype(float)
    except ValueError:
        return None
    return u, v, np.ones(count) if layout.weight is None else weights


def _renumber(u: Ints, v: Ints) -> Sequence[str]:
    """Number the ids in place, and return their labels."""
    renumber, slots = kernels.scanning.renumber, int(max(u.max(), v.max())) + 1
    hashed, ids, count = slots > _SLOTS_PER_EDGE * len(u), np.empty(2 * len(u), np.int64), 0
    table = np.zeros(0 if hashed else slots, np.int32)
    for first in range(0, len(u), _ROWS_AT_ONCE):
        # A table that grows as needed stays in the cache.
        if hashed and len(table) < 2 * (needed := count + 2 * _ROWS_AT_ONCE):
            table = np.zeros(4 << needed.bit_length() - 1, np.int32)
            renumber(ids[:count].copy(), np.repeat(ids[:1], count), hashed, table, ids, 0)
        rows = slice(first, first + _ROWS_AT_ONCE)
        count = renumber(u[rows], v[rows], hashed, table, ids, count)
    return _Labels(ids[:count].copy())


class _Labels(Sequence[str]):
    """Whole numbers as text, which is made only when it is asked for."""

    def __init__(self, ids: Ints) -> None:
        self._ids = ids

    def __len__(self) -> int:
        return len(self._ids)

    def __iter__(self) -> Iterator[str]:
        return map(str, self._ids.tolist())

    def __getitem__(self, at: Any) -> Any:
        return self._ids[at].astype(str).tolist()
