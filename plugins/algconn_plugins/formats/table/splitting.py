"""From lines to rows of fields: the delimiter, quotes and comments."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

import attrs

from algconn.plugin import Source

# Where several stand in a line, the first of these is the delimiter, and the others are text.
_DELIMITERS = "\t;,"
_SAMPLE_LINES, _LONGEST_CELL_LINES = 50, 200
_EXCEL_HINT = re.compile(r'"?sep=([,;|\t])"?[,;\t]*', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
# Between delimiters, "Pier #5" is a label.
_COMMENT, _COMMENT_IN_CELLS = re.compile(r"[ \t]#"), re.compile(r"[ \t]#(?!(?<=[^\W\d] #)\d)")
# Labels parted by a space, then a weight after a tab or with a decimal comma.
_AMBIGUOUS = re.compile(r'[^\s,;"]+ +[^\s,;"]+( *\t[\d.eE+-]+| +\d+,\d+)')


@attrs.frozen
class Table:
    """The rows that are not blank or comments, without their trailing empty fields."""

    source: Source
    delimiter: str | None
    """None stands for any whitespace."""
    lines: list[int]
    rows: list[list[str]]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Source, lines: Sequence[str]) -> "Table":
        hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
        texts = ["", *lines[1:]] if hint else lines
        delimiter = hint[1] if hint else _sniffed(source, texts)
        numbers: list[int] = []
        rows: list[list[str]] = []
        doubtful: list[int] = []
        numbered = enumerate(texts, 1)
        for line, text in numbered:
            if text.lstrip()[:1] in ("#", "%"):
                looks_like_a_row = delimiter and rows and text.count(delimiter) == len(rows[-1]) - 1
                doubtful += [line] * bool(looks_like_a_row and text.lstrip()[1:2].strip())
            elif fields := _fields(source, line, text, numbered, delimiter):
                numbers.append(line)
                rows.append(fields)
        notes = (
            f"took line {first} as a comment, with {len(doubtful) - 1:,} more that look like rows; "
            "quote a label that begins with # or %"
            for first in doubtful[:1]
        )
        return cls(source, delimiter, numbers, rows, tuple(notes))

    def after(self, count: int) -> "Table":
        return attrs.evolve(self, lines=self.lines[count:], rows=self.rows[count:])


def _sniffed(source: Source, lines: Sequence[str]) -> str | None:
    bare = (_COMMENT_IN_CELLS.split(_QUOTED.sub('""', text))[0].strip() for text in lines)
    kept = ((line, text) for line, text in enumerate(bare, 1) if text[:1] not in ("", "#", "%"))
    sample = list(islice((row for row in kept if row[1].strip(_DELIMITERS)), _SAMPLE_LINES))
    texts = [text for _, text in sample]
    if not texts:
        return None
    if _AMBIGUOUS.fullmatch(texts[0]) and not source.columns:
        cause = f"{texts[0][:60]!r} could be two labels, or two labels and a weight"
        raise source.error(sample[0][0], f"{cause}; use one delimiter, and a decimal point")
    words = [_COMMENT.split(text)[0].split() for text in texts]
    is_spaced = {len(each) for each in words} in ({2}, {3}) and "|" not in words[0]
    if is_spaced and not any(mark in _COMMENT.split(texts[0])[0] for mark in _DELIMITERS):
        return None
    marks = f"{_DELIMITERS}|"
    first = next((mark for mark in marks if mark in texts[0]), None)
    # A title may stand above the table, so the lines vote.
    votes = {mark: sum(mark in text for text in texts) for mark in marks}
    if first and votes[first] == len(texts):
        return first
    winner = max(marks, key=lambda mark: (votes[mark], mark in texts[-1]))
    return winner if 2 * votes[winner] >= len(texts) else None


def _fields(
    source: Source, line: int, text: str, rest: Iterator[tuple[int, str]], delimiter: str | None
) -> list[str]:
    if '"' in text:
        fields = _quoted_fields(source, line, text, rest, delimiter)
    else:
        if "#" in text:
            text = (_COMMENT if delimiter is None else _COMMENT_IN_CELLS).split(text)[0]
        if not text.strip().strip(_DELIMITERS):
            return []
        fields = [field.strip() for field in text.split(delimiter)]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _quoted_fields(
    source: Source, line: int, text: str, rest: Iterator[tuple[int, str]], delimiter: str | None
) -> list[str]:
    """The fields of a row with quotes, which may go on into the ``rest`` of the lines."""
    (field, unclosed), fields, at = _patterns(delimiter), [], 0
    for _ in range(_LONGEST_CELL_LINES):
        while found := field.match(text, at):
            quoted, plain, end = found.groups()
            fields.append(plain.strip() if quoted is None else quoted.replace('""', '"'))
            if end is None:
                return fields
            at = found.end()
        if not unclosed.match(text, at) or (more := next(rest, None)) is None:
            break
        text += f"\n{more[1]}"
    raise source.error(line, "a quote is not closed, or text follows it")


@cache
def _patterns(delimiter: str | None) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """One field with what ends it, and a quoted field that the line does not close."""
    mark = r"\s" if delimiter is None else re.escape(delimiter)
    space = r"\s*+" if delimiter is None else rf"[^\S{mark}]*+"
    comment = (_COMMENT if delimiter is None else _COMMENT_IN_CELLS).pattern
    opened, padding = rf'{space}"((?:[^"]|"")*+)', "" if delimiter is None else rf"[^\S{mark}]*?"
    plain = rf'{space}(?!")((?:(?!{comment})[^{mark}])*+)'
    field = rf'(?:{opened}"{padding}|{plain})(?:{comment}.*|\Z|({mark}))'
    return re.compile(field), re.compile(rf"{opened}\Z")
