"""A study's report: one HTML page, with no script and nothing to fetch."""

from algconn._studies.analysis import (
    ConfigSummary,
    Effect,
    Row,
    compares_resistance,
    compute_effects,
    count_failures,
    geometric_mean,
    resistance_of,
    summarise_configs,
)
from algconn._studies.report import charts
from algconn._studies.report.markup import Markup, table, tag
from algconn._studies.report.summary_table import build_summary_table, format_optional
from algconn._support.errors import count_noun

# The stages whose times the table of every run shows.
_STAGES = ("relax", "round", "refine", "certify")
# Those that it shows for a study that compares resistances.
_STAGES_WITH_POLISH = ("relax", "round", "refine", "polish", "certify")
_HEAD = Markup("""<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 74rem; margin: auto; padding: 1rem; }
h1, td { overflow-wrap: anywhere; }
h2 { margin: 2.2rem 0 0.3rem; font-size: 1.2rem; }
p, figcaption { opacity: 0.8; margin: 0.3rem 0 0.7rem; }
figure { margin: 0; flex: 1 1 20rem; max-width: 38rem; }
.row { display: flex; flex-wrap: wrap; gap: 1.5rem; }
.key { display: flex; flex-wrap: wrap; gap: 0.2rem 1.2rem; margin-top: 0.6rem; font-size: 13px; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.55rem; border-bottom: 1px solid #8884; }
.text { text-align: left; min-width: 6rem; }
.text:first-child { min-width: 13rem; }
.figure { text-align: right; white-space: nowrap; }
svg { vertical-align: middle; }
svg text { fill: currentColor; font-size: 12px; font-weight: 400; }
svg .number { fill: #fff; font-size: 11px; font-weight: 600; }
.badge { margin-right: 0.5rem; }
.grid { stroke: #8883; }
.axis { stroke: #888; }
summary { cursor: pointer; margin: 2rem 0 0.5rem; font-weight: 600; }
</style>
""")


def render_page(title: str, task: str, rows: list[Row], missing: int) -> str:
    """Return the whole page. ``missing`` is the number of runs that are still to be done."""
    summaries = summarise_configs(rows)
    body = tag(
        "body",
        tag("h1", title),
        tag("p", _describe_study(task, rows, missing)),
        *_render_configs(rows),
        *_render_charts(summaries),
        *_render_effects(rows),
        *_render_failures(rows),
        _render_every_run(rows),
        *_render_environments(rows),
    )
    head = tag("head", _HEAD, tag("title", title))
    return f"<!doctype html>\n{tag('html', head, body, lang='en')}\n"


def _describe_study(task: str, rows: list[Row], missing: int) -> str:
    def count_distinct(key: str) -> str:
        return count_noun(len({row[key] for row in rows}), key)

    text = (
        f"This study has {count_noun(len(rows), 'run')} of {task}, with "
        f"{count_distinct('problem')}, {count_distinct('config')} and {count_distinct('seed')}."
    )
    if missing:
        text += f" Still to do: {count_noun(missing, 'run')}."
    return text


def _render_configs(rows: list[Row]) -> list[Markup]:
    summary = build_summary_table(rows)
    lines = []
    for index, (name, *figures) in enumerate(summary.lines):
        lines.append([_render_key(index, name), *figures])
    explanation = tag("p", " ".join(summary.explanation))
    return [tag("h2", "Configs"), explanation, table(summary.headings, lines)]


def _render_charts(summaries: list[ConfigSummary]) -> list[Markup]:
    if not any(summary.rows for summary in summaries):
        return []
    scatter = _render_figure(
        charts.draw_lambda2_against_time(summaries),
        "Higher and further left is better. Each small dot is one run, and each numbered disc is "
        "the mean of one config. A disc that would hide another is moved up or down.",
    )
    time_profile = _render_figure(
        charts.draw_time_profile(summaries),
        f"Time. A run counts only if it reached {charts.MIN_LAMBDA2_RATIO:.0%} of the best λ₂.",
    )
    lambda2_profile = _render_figure(
        charts.draw_lambda2_profile(summaries), "λ₂. A run counts however long it took."
    )
    keys = [_render_key(index, summary.config) for index, summary in enumerate(summaries)]
    return [
        tag("h2", "λ₂ against time"),
        scatter,
        tag("h2", "Performance profiles"),
        tag(
            "p",
            "Each curve shows the share of a config's runs that came within a given factor of the "
            "best config. A higher curve is better.",
        ),
        tag("div", time_profile, lambda2_profile, class_="row"),
        tag("div", *keys, class_="key"),
    ]


def _render_effects(rows: list[Row]) -> list[Markup]:
    effects = compute_effects(rows)
    if not effects:
        return []
    lambda2_strips, lambda2_axis = charts.draw_strips([effect.lambda2_ratios for effect in effects])
    time_strips, time_axis = charts.draw_strips([effect.time_ratios for effect in effects])
    lines = [
        [
            _describe_change(effect),
            effect.pairs,
            _format_mean_and_range(effect.lambda2_ratios, ".3f"),
            lambda2_strip,
            _format_mean_and_range(effect.time_ratios, ".2f"),
            time_strip,
        ]
        for effect, lambda2_strip, time_strip in zip(
            effects, lambda2_strips, time_strips, strict=True
        )
    ]
    parts = [
        tag("h2", "The effect of each change"),
        tag(
            "p",
            "Each line compares pairs of runs that differ only in one change, and gives the factor "
            "by which it multiplies λ₂ and the time. Each dot is the geometric mean for one seed, "
            "and the brackets give the lowest and the highest dot. The grey line marks no change.",
        ),
        table(("change", "pairs", "λ₂", lambda2_axis, "time", time_axis), lines),
    ]
    if compares_resistance(rows):
        parts += _render_resistance_effects(effects)
    return parts


def _render_resistance_effects(effects: list[Effect]) -> list[Markup]:
    """Return a table of its own, because a third strip would not fit beside the other two."""
    measured = [effect for effect in effects if effect.resistance_ratios]
    if not measured:
        return []
    strips, axis = charts.draw_strips([effect.resistance_ratios for effect in measured])
    lines = [
        [
            _describe_change(effect),
            effect.pairs,
            _format_mean_and_range(effect.resistance_ratios, ".3f"),
            strip,
        ]
        for effect, strip in zip(measured, strips, strict=True)
    ]
    return [
        tag("h2", "The effect on the resistance"),
        tag(
            "p",
            "The same pairs give the factor by which each change multiplies the mean effective "
            "resistance. Lower is better. A change is left out if one of its runs has no "
            "resistance.",
        ),
        table(("change", "pairs", "resistance", axis), lines),
    ]


def _describe_change(effect: Effect) -> str:
    return f"{effect.axis}: {effect.reference} → {effect.level}"


def _render_failures(rows: list[Row]) -> list[Markup]:
    failures = count_failures(rows)
    if not failures:
        return []
    headings = ("config", "how many", "outcome", "reason")
    return [tag("h2", "Runs with no answer"), table(headings, failures, text_columns=len(headings))]


def _render_every_run(rows: list[Row]) -> Markup:
    text_headings = ("problem", "config", "status")
    shows_resistance = compares_resistance(rows)
    stages = ("total", *(_STAGES_WITH_POLISH if shows_resistance else _STAGES))
    headings = [*text_headings, "k", "seed", "λ₂", "bound"]
    if shows_resistance:
        headings += ["λ₂ given up", "resistance"]
    headings += [f"{stage} s" for stage in stages]
    headings += ["solves", "peak MB"]
    lines = [_format_run(row, stages, shows_resistance) for row in rows]
    runs = table(headings, lines, text_columns=len(text_headings))
    return tag("details", tag("summary", "Every run"), runs)


def _format_run(row: Row, stages: tuple[str, ...], shows_resistance: bool) -> list[object]:
    cells = [
        row["problem"],
        row["config"],
        # A failed run has no status, and neither has one that only measures λ₂.
        row["status"] or row["outcome"],
        row["k"],
        row["seed"],
        format_optional(row["lambda2"], ".6g"),
        format_optional(row["upper_bound"], ".6g"),
    ]
    if shows_resistance:
        cells.append(format_optional(row.get("lambda2_given_up"), ".2%"))
        cells.append(format_optional(resistance_of(row), ".6g"))
    return [
        *cells,
        *(format_optional(row["seconds"].get(stage), ".3f") for stage in stages),
        format_optional(row["counts"].get("solves"), ","),
        format_optional(row["peak_mb"], ".0f"),
    ]


def _render_environments(rows: list[Row]) -> list[Markup]:
    """Return a paragraph for each distinct combination of versions and machine."""
    return [tag("p", text) for text in dict.fromkeys(map(_describe_environment, rows))]


def _describe_environment(row: Row) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in row["versions"].items())
    threads = row["threads"]
    return f"Run with {versions}. Cores: {threads['cores']}. BLAS threads: {threads['blas']}."


def _render_key(index: int, config: str) -> Markup:
    return tag("span", charts.draw_badge(index), config)


def _render_figure(chart: Markup, caption: str) -> Markup:
    return tag("figure", tag("figcaption", caption), chart)


def _format_mean_and_range(ratios: list[float], format_spec: str) -> str:
    mean = format(geometric_mean(ratios), format_spec)
    return f"{mean} [{min(ratios):{format_spec}}, {max(ratios):{format_spec}}]"
