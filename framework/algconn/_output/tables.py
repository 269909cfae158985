"""A result as a CSV table."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from algconn._output.contents import Contents

Row = tuple[Any, ...]

# A spreadsheet runs a cell that starts like this as a formula. A signed number is harmless.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!\d+(\.\d*)?$)")


def build_rows(contents: Contents) -> list[Row]:
    """Build the table of one result, header first: its links, or else its Fiedler vector."""
    if contents.links is None:
        assert contents.fiedler_vector is not None
        nodes = contents.input_record.solved_graph.nodes
        return [("node", "fiedler"), *zip(nodes, contents.fiedler_vector.tolist(), strict=True)]
    rows: list[Row] = [("u", "v", "weight"), *contents.links]
    if contents.shares is not None:
        return _append_column(rows, ["share", *contents.shares.tolist()])
    if contents.costs is not None:
        return _append_column(rows, ["cost", *contents.costs])
    return rows


def build_curve_rows(curve: Sequence[Contents]) -> list[Row]:
    """Build one table of the links for several values of k or several trades, header first."""
    rows: list[Row] = [("k", "u", "v", "weight")]
    trades: list[Any] = []
    for contents in curve:
        assert contents.links is not None
        assert contents.outcome is not None
        rows += [(contents.outcome.k, *link) for link in contents.links]
        trades += [contents.outcome.trade] * len(contents.links)
    return _append_column(rows, ["trade", *trades]) if len(set(trades)) > 1 else rows


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """Format rows as CSV in which no text can run as a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(escape_formula, row) for row in rows)
    return text.getvalue()


def escape_formula(cell: Any) -> Any:
    """Put an apostrophe before a string that a spreadsheet would run as a formula."""
    if isinstance(cell, str) and _FORMULA.match(cell):
        return f"'{cell}"
    return cell


def _append_column(rows: list[Row], column: list[Any]) -> list[Row]:
    return [(*row, cell) for row, cell in zip(rows, column, strict=True)]
