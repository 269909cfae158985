"""Numbers from the fields of a text file, with errors that name the line."""

from collections.abc import Sequence

import numpy as np

from algconn.plugin import Floats, Source


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


def numbers(source: Source, lines: Sequence[int], rows: Sequence[Sequence[str]]) -> Floats:
    """Rows of equal length as a matrix."""
    try:
        return np.array(rows, dtype=np.float64)
    except ValueError:
        line, field = next(
            (line, field)
            for line, row in zip(lines, rows, strict=True)
            for field in row
            if not is_number(field)
        )
        raise source.error(line, f"{field[:40]!r} is not a number") from None


def whole_numbers(source: Source, line: int, fields: Sequence[str]) -> list[int]:
    """The fields of one line as counts or ids."""
    for field in fields:
        # 18 digits always fit in 64 bits.
        if not (field.isascii() and field.isdigit() and len(field) <= 18):
            raise source.error(line, f"{field[:40]!r} is not a whole number of at least 0")
    return list(map(int, fields))
