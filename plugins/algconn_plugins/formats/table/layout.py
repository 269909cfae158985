"""Which columns hold an edge's ends and its weight."""

from collections.abc import Iterator
from contextlib import suppress

import attrs

from algconn import InputError
from algconn.plugin import Source
from algconn_plugins.formats.table.header import SAMPLE_ROWS, title_and_header
from algconn_plugins.formats.table.headings import key, named_ends, named_weight
from algconn_plugins.formats.table.splitting import Table
from algconn_plugins.formats.table.weights import is_weight

# With no header, the third of three columns answers to these.
_PLAIN_NAMES = ("weight", "length")


@attrs.frozen
class Layout:
    """A table of edges alone, and the columns to read."""

    table: Table
    ends: tuple[int, int]
    weight: int | None
    notes: tuple[str, ...]
    cost: int | None = None

    @classmethod
    def of(cls, whole: Table) -> "Layout":
        whole = _closed_up(whole, [])[0]
        source, (titles, has_header) = whole.source, title_and_header(whole)
        notes = [*whole.notes, *[f"took line {line} as a title" for line in whole.lines[:titles]]]
        table, header = whole.after(titles + has_header), whole.rows[titles] if has_header else []
        if has_header:
            notes.append(f"took line {whole.lines[titles]} as a header")
            table = _without(table, header)
        if not table.rows:
            return cls(table, (0, 1), None, tuple(notes))
        table, header = _closed_up(table, header)
        columns = _Columns(table, header, whole.lines[titles], notes)
        ends = columns.ends()
        cost = columns.cost(ends)
        weight = columns.weight(ends, cost) if source.weighted else None
        _require_fields(table, header, max(*ends, weight or 0), ends)
        if list(map(key, header or table.rows[0]))[1:] == ["weight"] and _has_numbers(table):
            raise source.error(whole.lines[titles], "the table has weights, but only one end")
        if not has_header and _is_lone_pair_of_words(table.rows, ends):
            notes.append(
                f"took line {table.lines[0]} as an edge, though its nodes stand nowhere else; "
                "if it is a header, give its names to --columns"
            )
        return cls(table, ends, weight, tuple(notes), cost)

    def labels(self) -> Iterator[str]:
        """Both ends of each edge in turn."""
        return (row[end] for row in self.table.rows for end in self.ends)


class _Columns:
    def __init__(self, table: Table, header: list[str], line: int, notes: list[str]) -> None:
        self._source: Source = table.source
        self._header, self._line, self._notes = header, line, notes
        self._sample = table.rows[:SAMPLE_ROWS]
        self._first = header or table.rows[0]
        # A sheet may leave whole columns empty.
        self._used = [at for at, name in enumerate(self._first) if name or any(self._cells(at))]

    def ends(self) -> tuple[int, int]:
        if self._source.columns:
            u, v = map(self._find, self._source.columns[:2])
            if u == v:
                raise self._error("the two ends must be different columns")
            return u, v
        if named := named_ends(self._header):
            return named
        used = [at for at in self._used if at < 2 or str(at + 1) != self._source.cost]
        if len(used) < 2:
            raise self._error(f"expected 'u v' or 'u v weight', found {self._first[0][:60]!r}")
        if len(used) > 3 and named_weight(self._header) != used[2]:
            found = self._listing() if self._header else f"{len(used)} columns and no header"
            raise self._error(
                f"the table has {found}; say which hold the ends with --columns, as in "
                "--columns 1,2, or which format this is with --format"
            )
        return used[0], used[1]

    def cost(self, ends: tuple[int, int]) -> int | None:
        with suppress(InputError):
            if self._source.cost and (column := self._find(self._source.cost)) not in ends:
                return column
        return None

    def weight(self, ends: tuple[int, int], cost: int | None) -> int | None:
        source, others = self._source, [at for at in self._used if at not in ends]
        is_plain = not self._header and len(others) == 1 and source.weight in _PLAIN_NAMES
        if asked := [*source.columns[2:], *filter(None, [source.weight])]:
            found = {others[0] if is_plain else self._find(name) for name in asked}
            if len(found) > 1 or found & set(ends):
                raise self._error("the weight must be one column, and not one of the ends")
            return found.pop()
        if (named := named_weight(self._header)) in others:
            return named
        spare = [at for at in others if at != cost] if not self._header else others
        is_third = (
            len(spare) == 1 and spare[0] > max(ends) and not source.columns and spare != [cost]
        )
        if is_third and not self._header:
            return spare[0]
        numeric = [at for at in others if self._is_numeric(at)]
        if is_third and numeric:
            name = self._header[numeric[0]]
            raise self._error(
                f"the third column is read as a weight, but is headed {name!r}; give --weight "
                f"{name!r} if it is a strength, --weight {'1/' + name!r} if it is a length, or "
                "--weight none"
            )
        if numeric:
            names = ", ".join(self._header[at] if self._header else str(at + 1) for at in numeric)
            self._notes.append(f"each edge counts as 1; --weight can take one of: {names}")
        return None

    def _cells(self, column: int) -> list[str]:
        return [row[column] for row in self._sample if row[column:] and row[column]]

    def _is_numeric(self, column: int) -> bool:
        is_index = bool(self._header) and key(self._header[column]) in ("", "id", "index")
        return not is_index and any(map(is_weight, self._cells(column)))

    def _find(self, name: str) -> int:
        for same in (str, key):
            places = [at for at, each in enumerate(self._header) if same(each) == same(name)]
            if len(places) > 1:
                raise self._error(f"several columns are headed {name!r}; give one's number")
            if places:
                return places[0]
        width = max(map(len, [self._first, *self._sample]))
        if name.isascii() and name.isdigit() and 0 < int(name[:9]) <= width:
            return int(name) - 1
        found = self._listing() if self._header else f"{width} columns, numbered from 1"
        raise self._error(f"there is no column {name!r} for --columns or --weight, only {found}")

    def _listing(self) -> str:
        return f"the columns {', '.join(filter(None, self._header)):.200}"

    def _error(self, cause: str) -> InputError:
        return self._source.error(self._line, cause)


def _without(table: Table, header: list[str]) -> Table:
    """Files that were joined repeat their header."""
    kept = [at for at, row in enumerate(table.rows) if row != header]
    lines, rows = [table.lines[at] for at in kept], [table.rows[at] for at in kept]
    return attrs.evolve(table, lines=lines, rows=rows)


def _closed_up(table: Table, header: list[str]) -> tuple[Table, list[str]]:
    """Runs of tabs align a plain edge list's columns. In a wider table, cells are empty."""
    if table.delimiter != "\t" or table.source.columns or not table.rows:
        return table, header
    filled = (list(filter(None, row)) for row in table.rows)
    rows = [row[0].split() if len(row) == 1 else row for row in filled]
    # A title of a few words is not an edge with its tabs missing.
    rows[0] = list(filter(None, table.rows[0]))
    names = list(filter(None, header))
    if {len(row) for row in rows} | {len(names or rows[0])} in ({2}, {3}):
        return attrs.evolve(table, rows=rows), names
    return table, header


def _require_fields(table: Table, header: list[str], last: int, ends: tuple[int, int]) -> None:
    """A row may leave off cells that are not read, but only where the columns are known."""
    source, (u, v), width = table.source, ends, len(header or table.rows[0])
    is_known = table.delimiter is not None and bool(header or source.columns)
    most = width if header or not is_known else None
    least = last + 1 if is_known else width
    for line, row in zip(table.lines, table.rows, strict=True):
        if len(row) <= max(u, v) or not (row[u] and row[v]):
            found = (table.delimiter or " ").join(row)
            raise source.error(line, f"expected 'u v' or 'u v weight', found {found[:60]!r}")
        if len(row) < least or (most and len(row) > most):
            first = "the header" if header else f"line {table.lines[0]}"
            raise source.error(line, f"{len(row)} fields, but {first} has {width}")


def _has_numbers(table: Table) -> bool:
    return len(table.rows) > 1 and all(is_weight(row[-1]) for row in table.rows[1:])


def _is_lone_pair_of_words(rows: list[list[str]], ends: tuple[int, int]) -> bool:
    names = {rows[0][end] for end in ends}
    if len(rows) < 4 or any(map(is_weight, rows[0])):
        return False
    return not any(row[end] in names for row in rows[1:] for end in ends)
