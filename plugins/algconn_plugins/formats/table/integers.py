"""A quick way through long lists with whole-number labels. It declines anything less plain."""

from codecs import BOM_UTF8

import numpy as np

from algconn import InputError
from algconn.plugin import Edges, Floats, Ints, Listing, Source
from algconn_plugins import _kernels as kernels
from algconn_plugins.formats.table.layout import Layout
from algconn_plugins.formats.table.splitting import Table

# A shorter file is read in Python sooner than compiled code loads.
_WORTH_IT = 500_000
_LONGEST_WEIGHT = 26
# Ids index a table directly if it then has at most this many slots for each edge.
_SLOTS_PER_EDGE = 8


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
        labels, lines = _renumber(u, v), np.arange(table.lines[0], table.lines[0] + len(u))
        return Listing(labels, Edges(u, v, weights), lines=lines)
    return None


def _scanned(text: np.ndarray, layout: Layout) -> tuple[Ints, Ints, Floats] | None:
    count, width = np.count_nonzero(text == ord("\n")), len(layout.table.rows[0])
    u, v = np.empty(count, np.int64), np.empty(count, np.int64)
    written = np.zeros((count, _LONGEST_WEIGHT * (width == 3)), np.uint8)
    if not kernels.scanning.scan(text, ord(layout.table.delimiter or " "), u, v, written):
        return None
    try:
        # Even a column that is not read must be numbers, or it might hide further fields.
        values = written.view(f"S{_LONGEST_WEIGHT}")[:, 0].astype(float) if width == 3 else None
    except ValueError:
        return None
    return u, v, np.ones(count) if values is None or layout.weight is None else values


def _renumber(u: Ints, v: Ints) -> tuple[str, ...]:
    """Number the ids in place, and return their labels."""
    slots = int(max(u.max(), v.max())) + 1
    hashed = slots > _SLOTS_PER_EDGE * len(u)
    table = np.zeros(1 << (3 * len(u)).bit_length() if hashed else slots, np.int32)
    ids = np.empty(2 * len(u), np.int64)
    count = kernels.scanning.renumber(u, v, hashed, table, ids)
    return tuple(map(str, ids[:count].tolist()))
