"""The table with one line for each config, which both the terminal and the report show."""

from typing import NamedTuple

from algconn._studies.analysis import (
    ConfigSummary,
    Row,
    compares_idle_polishers,
    compares_resistance,
    geometric_mean,
    summarise_configs,
    total_seconds,
)

_RESISTANCE_HEADING = "resistance ratio"
_HEADINGS = (
    "config",
    "finished",
    "λ₂ ratio",
    "worst",
    _RESISTANCE_HEADING,
    "time ratio",
    "seconds",
    "gap",
    "solves",
    "peak MB",
)
# What the columns mean, in lines that fit a terminal.
_EXPLANATION = (
    "A ratio divides a run's λ₂ or time by the best on the same problem, k and seed.",
    "The table gives the geometric mean of those ratios, and the worst one for λ₂.",
    "Seconds, gap and solves (of Laplacian systems) are medians. Peak MB is the maximum.",
)
_RESISTANCE_EXPLANATION = (
    "The resistance ratio divides the mean effective resistance by the lowest, so 1 is best."
)
_MISSING_RESISTANCE_EXPLANATION = (
    "It leaves out runs whose graph is disconnected, or whose resistance was not measured."
)
_IDLE_POLISHERS_WARNING = (
    "No run called its polisher. To compare polishers, set a trade, such as trade = 0.05."
)


class SummaryTable(NamedTuple):
    """The table's headings, the cells of each config's line, and the sentences that explain it."""

    headings: list[str]
    lines: list[list[str]]
    explanation: list[str]


def build_summary_table(rows: list[Row]) -> SummaryTable:
    """Build the table. It shows the resistance only if the configs differ in how they polish."""
    summaries = summarise_configs(rows)
    headings = list(_HEADINGS)
    explanation = list(_EXPLANATION)
    if compares_resistance(rows):
        explanation.append(_RESISTANCE_EXPLANATION)
        if any(map(_lacks_a_resistance, summaries)):
            explanation.append(_MISSING_RESISTANCE_EXPLANATION)
    else:
        headings.remove(_RESISTANCE_HEADING)
    if compares_idle_polishers(rows):
        explanation.append(_IDLE_POLISHERS_WARNING)
    lines = []
    for summary in summaries:
        cells = _format_cells(summary)
        lines.append([cells.get(heading, "") for heading in headings])
    return SummaryTable(headings, lines, explanation)


def format_optional(value: float | None, format_spec: str) -> str:
    """Format a figure, or leave its cell blank if the run has none."""
    return "" if value is None else format(value, format_spec)


def _format_cells(summary: ConfigSummary) -> dict[str, str]:
    """Return one config's cells by their headings. If no run gave an answer, it has no figures."""
    cells = {"config": summary.config, "finished": f"{len(summary.rows)} of {summary.runs}"}
    if not summary.rows:
        return cells
    solves = summary.median_of(lambda row: row["counts"].get("solves"))
    return cells | {
        "λ₂ ratio": f"{geometric_mean(summary.lambda2_ratios):.4f}",
        "worst": f"{min(summary.lambda2_ratios):.4f}",
        _RESISTANCE_HEADING: _format_resistance_ratio(summary),
        "time ratio": f"{geometric_mean(summary.time_ratios):.2f}",
        "seconds": format_optional(summary.median_of(total_seconds), ".3g"),
        "gap": format_optional(summary.median_of(lambda row: row["gap"]), ".2%"),
        "solves": format_optional(solves, ",.0f"),
        "peak MB": f"{max(row['peak_mb'] for row in summary.rows):.0f}",
    }


def _format_resistance_ratio(summary: ConfigSummary) -> str:
    """Format the mean ratio, and say how many runs it covers if it leaves any out."""
    ratios = summary.resistance_ratios
    if not ratios:
        return ""
    mean = f"{geometric_mean(ratios):.4f}"
    if _lacks_a_resistance(summary):
        return f"{mean} ({len(ratios)} of {len(summary.rows)})"
    return mean


def _lacks_a_resistance(summary: ConfigSummary) -> bool:
    return len(summary.resistance_ratios) < len(summary.rows)
