"""Reads long edge lists whose labels are plain whole numbers."""

import numpy as np

from algconn_plugins._kernels.jit import Bytes, OutByteTable, OutInts, OutInts32, helper, kernel

_LINE_FEED, _RETURN, _SPACE, _TAB, _ZERO, _NINE = b"\n\r \t09"
# 18 digits always fit in 64 bits.
_LONGEST_ID = 18
# Fibonacci hashing.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


@helper
def _after_delimiter(text: Bytes, at: int, delimiter: int) -> int:
    """Where the next field begins, or 0 if no delimiter stands here."""
    if text[at] != delimiter:
        return 0
    at += 1
    while text[at] == _SPACE:
        at += 1
    return at


@kernel
def scan(text: Bytes, delimiter: int, u: OutInts, v: OutInts, weights: OutByteTable) -> bool:
    """Fill one row for each line, all of which end in a line feed. False if one is not plain.

    Weights are copied as text, unless their table has no width.
    """
    at, width = 0, weights.shape[1]
    for row in range(len(u)):
        for side in range(2):
            first, value = at, np.int64(0)
            while text[np.uint64(at)] >= _ZERO and text[np.uint64(at)] <= _NINE:
                value = 10 * value + np.int64(text[np.uint64(at)]) - _ZERO
                at += 1
            # `007` is a label of its own.
            if not 0 < at - first <= _LONGEST_ID or (text[first] == _ZERO and at > first + 1):
                return False
            if side:
                v[row] = value
            else:
                u[row] = value
            if side == 0 or width:
                at = _after_delimiter(text, at, delimiter)
                if at == 0:
                    return False
        for place in range(width):
            if text[at] <= _SPACE:
                break
            weights[row, place], at = text[at], at + 1
        while text[at] == _SPACE or text[at] == _TAB:
            at += 1
        at += text[at] == _RETURN
        if text[at] != _LINE_FEED:
            return False
        at += 1
    return True


@kernel
def renumber(u: OutInts, v: OutInts, hashed: bool, table: OutInts32, ids: OutInts) -> int:
    """Number the ids by first appearance, in place, and list them. Returns how many there are.

    ``table`` is zeros: one for each possible id, or if ``hashed``, a roomy power of two.
    """
    count, mask = 0, np.uint64(len(table) - 1)
    for row in range(len(u)):
        for side in range(2):
            value = v[row] if side else u[row]
            slot = np.uint64(value)
            if hashed:
                slot = (slot * _MULTIPLIER >> np.uint64(32)) & mask
                while table[slot] and ids[table[slot] - 1] != value:
                    slot = (slot + np.uint64(1)) & mask
            if table[slot] == 0:
                ids[count] = value
                count += 1
                table[slot] = count
            if side:
                v[row] = table[slot] - 1
            else:
                u[row] = table[slot] - 1
    return count
