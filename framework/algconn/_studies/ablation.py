"""The result of a study, and its three forms: a table for the terminal, a CSV file and a report."""

import os
from pathlib import Path
from typing import Any

import attrs

from algconn._output.tables import csv_text
from algconn._studies.analysis import Row, count_failures
from algconn._studies.jobs import Record
from algconn._studies.plan import Plan
from algconn._studies.report import render_page
from algconn._studies.report.summary_table import build_summary_table
from algconn._studies.store import PLAN, REPORT, TABLE, read_plan, read_records
from algconn._support.errors import InputError, count_noun
from algconn._support.files import write_bytes
from algconn._support.json_text import json_text
from algconn._support.terminal import format_table, printable

# These entries of a row differ in their keys from row to row, so each stays one cell of JSON.
_JSON_COLUMNS = ("resolved_config", "versions")
# More failures than this would push the table off the screen. The report lists them all.
_MAX_FAILURES_PRINTED = 10


@attrs.frozen(eq=False)
class Ablation:
    """The finished runs of a study, as ``ablate`` returns them.

    Printing it gives a table with one line for each config, followed by any failures.

    Attributes
    ----------
    title : str
        The study's title.
    task : str
        What each run does: ``"augment"``, ``"relax"`` or ``"connectivity"``.
    rows : list of dict
        One dictionary for each finished run, in the order of the study's plan. ``problem``, ``k``,
        ``config`` and ``seed`` say which run it is. ``outcome`` is ``"ok"``, or else ``reason``
        says what went wrong. The figures include ``lambda2``, ``upper_bound``, ``gap``,
        ``resistance``, ``seconds`` and ``peak_mb``. The manual's page on studies lists every key.
    missing : int
        The number of runs that are still to be done. A run that failed counts as done.

    See Also
    --------
    ablate : Run a study.

    Examples
    --------
    >>> import algconn
    >>> study = {"task": "connectivity", "problems": ["gallery:cycle:6", "gallery:cycle:4"]}
    >>> ablation = algconn.ablate(study)
    >>> ablation.complete
    True
    >>> [(row["problem"], row["outcome"], round(row["lambda2"], 6)) for row in ablation.rows]
    [('cycle:6', 'ok', 1.0), ('cycle:4', 'ok', 2.0)]
    >>> ablation.write("results")
    >>> import os
    >>> sorted(os.listdir("results"))
    ['report.html', 'rows.csv']
    """

    title: str
    task: str
    rows: list[Row] = attrs.field(repr=False)
    missing: int

    @property
    def complete(self) -> bool:
        """Whether every run is done, even if some of them failed."""
        return self.missing == 0

    @staticmethod
    def read(folder: str | os.PathLike[str]) -> "Ablation":
        """Open the study that was last run into a folder, without running anything.

        Parameters
        ----------
        folder : str or path
            The ``output`` of an earlier call of ``ablate``, which need not have finished.

        Returns
        -------
        Ablation
            The runs that were finished.

        Raises
        ------
        InputError
            If the folder holds no study, or holds one in a newer format than this release reads.
        """
        plan = read_plan(Path(folder))
        records = read_records(Path(folder))
        try:
            return build_ablation(plan, records)
        except (KeyError, TypeError):
            raise InputError(f"{Path(folder) / PLAN} is not a study's plan") from None

    def write(self, folder: str | os.PathLike[str]) -> None:
        """Write the rows as ``rows.csv``, and a report with charts as ``report.html``.

        ``Ablation.read`` does not use these two files. It needs the ``output`` of ``ablate``.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if it does not exist, and the two files are replaced.

        Raises
        ------
        InputError
            If the folder cannot be written.
        """
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from error
        table = _format_csv(self.rows)
        report = render_page(self.title, self.task, self.rows, self.missing)
        for name, text in ((TABLE, table), (REPORT, report)):
            write_bytes(Path(folder) / name, text.encode(errors="backslashreplace"))

    def __str__(self) -> str:
        summary = build_summary_table(self.rows)
        headings = [_spell_out_lambda2(heading) for heading in summary.headings]
        paragraphs = [
            printable(self.title),
            format_table([headings, *summary.lines]),
            _spell_out_lambda2("\n".join(summary.explanation)),
        ]
        failures = count_failures(self.rows)
        if failures:
            table = format_table(failures[:_MAX_FAILURES_PRINTED])
            if len(failures) > _MAX_FAILURES_PRINTED:
                table += f"\n... and {len(failures) - _MAX_FAILURES_PRINTED:,} more"
            paragraphs.append(table)
        if self.missing:
            paragraphs.append(f"Still to do: {count_noun(self.missing, 'run')}.")
        return "\n\n".join(paragraphs)


def build_ablation(plan: Plan, records: dict[str, Record]) -> Ablation:
    """Join each entry of the plan with its record. An entry that has none counts as missing."""
    rows = [entry | records[entry["key"]] for entry in plan["rows"] if entry["key"] in records]
    return Ablation(plan["title"], plan["task"], rows, len(plan["rows"]) - len(rows))


def _format_csv(rows: list[Row]) -> str:
    flat_rows = [_flatten(row) for row in rows]
    # A failed row lacks some columns, so the fullest row sets their order.
    fullest_first = sorted(flat_rows, key=len, reverse=True)
    columns = list(dict.fromkeys(column for row in fullest_first for column in row))
    lines = [[row.get(column) for column in columns] for row in flat_rows]
    return csv_text([columns, *lines])


def _flatten(row: Row) -> dict[str, Any]:
    """Give each nested figure a column of its own, such as ``seconds.total``."""
    cells = {}
    for key, value in row.items():
        if key in _JSON_COLUMNS:
            cells[key] = json_text(value)
        elif isinstance(value, dict):
            for inner_key, inner_value in value.items():
                cells[f"{key}.{inner_key}"] = inner_value
        else:
            cells[key] = value
    return cells


def _spell_out_lambda2(text: str) -> str:
    """Keep the text within ASCII, which every terminal can show."""
    return text.replace("λ₂", "lambda2")
