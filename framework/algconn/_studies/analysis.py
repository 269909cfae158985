"""Comparisons between the rows of a study.

A *trial* is one problem with one k and one seed. Configs are compared only within a trial, as
ratios, because λ₂ and time differ by orders of magnitude from one problem to the next. ``design``
defines *axis* and *level*.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from statistics import fmean, median
from typing import Any, NamedTuple, TypeVar

import attrs

from algconn._runtime.resolved_config import CHOSE
from algconn._runtime.trade import NONE, TRADE
from algconn._studies.design import POLISHER, is_polisher_axis
from algconn._studies.jobs import OK
from algconn._support.errors import count_noun

K = TypeVar("K")
Row = dict[str, Any]


@attrs.frozen
class ConfigSummary:
    """How one config's runs compare with the best of their trials.

    Attributes
    ----------
    config
        The config's name.
    runs
        The number of its runs, including those that failed.
    rows
        Its runs that gave an answer.
    lambda2_ratios
        For each of ``rows``, its λ₂ divided by the highest in its trial.
    time_ratios
        For each of ``rows``, its time divided by the shortest in its trial.
    resistance_ratios
        For each of ``rows`` that has a resistance, that divided by the lowest in its trial.
    """

    config: str
    runs: int
    rows: list[Row]
    lambda2_ratios: list[float]
    time_ratios: list[float]
    resistance_ratios: list[float]

    def median_of(self, figure: Callable[[Row], float | None]) -> float | None:
        """Return the median of a figure over the rows that have it, or None if none has."""
        values = [value for value in map(figure, self.rows) if value is not None]
        return median(values) if values else None


@attrs.frozen
class Effect:
    """What changes when one axis goes from its reference level to another level.

    Attributes
    ----------
    axis, level, reference
        The axis, the level that it goes to, and the level that it comes from.
    pairs
        The number of pairs of runs that differ in this change and in nothing else.
    lambda2_ratios
        For each seed, the geometric mean over those pairs of λ₂ after the change divided by before.
    time_ratios
        The same, for the time.
    resistance_ratios
        The same, for the resistance. It is empty unless both runs of every pair have one.
    """

    axis: str
    level: str
    reference: str
    pairs: int
    lambda2_ratios: list[float]
    time_ratios: list[float]
    resistance_ratios: list[float]


class Failure(NamedTuple):
    """The cells of a table's line about the runs of one config that failed in the same way."""

    config: str
    how_many: str
    outcome: str
    reason: str


def geometric_mean(ratios: Iterable[float]) -> float:
    """Return the geometric mean, which is 0 if any ratio is."""
    ratios = list(ratios)
    if min(ratios) <= 0:
        return 0.0
    return math.exp(fmean(map(math.log, ratios)))


def total_seconds(row: Row) -> float:
    """Return the wall-clock time of a run that gave an answer."""
    return float(row["seconds"]["total"])


def resistance_of(row: Row) -> float | None:
    """Return a run's resistance, if it has one. A record from an earlier release lacks the key."""
    return row.get("resistance")


def compares_resistance(rows: list[Row]) -> bool:
    """Whether the configs differ in their trade or their polisher, and a run has a resistance."""
    has_resistance = any(resistance_of(row) for row in rows)
    return has_resistance and (
        _configs_differ_in(rows, TRADE) or _configs_differ_in(rows, POLISHER)
    )


def compares_idle_polishers(rows: list[Row]) -> bool:
    """Whether the configs differ in their polisher, although no run has called one."""
    augmented = [row for row in _select_successful(rows) if row["links"] is not None]
    has_polished = any("polish" in row["seconds"] for row in augmented)
    return _configs_differ_in(augmented, POLISHER) and not has_polished


def summarise_configs(rows: list[Row]) -> list[ConfigSummary]:
    """Compare each config with the best in each trial. Configs keep the order of the rows."""
    highest_lambda2, shortest_time, lowest_resistance = {}, {}, {}
    for trial, trial_rows in _group_by(_select_successful(rows), _trial_of).items():
        highest_lambda2[trial] = max(row["lambda2"] for row in trial_rows)
        shortest_time[trial] = min(map(total_seconds, trial_rows))
        resistances = [row["resistance"] for row in trial_rows if resistance_of(row)]
        lowest_resistance[trial] = min(resistances, default=math.inf)

    def lambda2_ratio(row: Row) -> float:
        highest = highest_lambda2[_trial_of(row)]
        # If no config connected the graph, they all tie.
        return row["lambda2"] / highest if highest else 1.0

    summaries = []
    for config, config_rows in _group_by(rows, lambda row: str(row["config"])).items():
        successful = _select_successful(config_rows)
        lambda2_ratios = [lambda2_ratio(row) for row in successful]
        time_ratios = [total_seconds(row) / shortest_time[_trial_of(row)] for row in successful]
        resistance_ratios = [
            row["resistance"] / lowest_resistance[_trial_of(row)]
            for row in successful
            if resistance_of(row)
        ]
        summaries.append(
            ConfigSummary(
                config, len(config_rows), successful, lambda2_ratios, time_ratios, resistance_ratios
            )
        )
    return summaries


def compute_effects(rows: list[Row]) -> list[Effect]:
    """Compute the effect of each level of each axis. The first row's levels are the reference."""
    if not rows:
        return []
    successful = _select_successful(rows)
    effects = []
    for axis, reference in rows[0]["factors"].items():
        for level in dict.fromkeys(row["factors"][axis] for row in rows):
            if level != reference:
                effects.append(_compute_effect(successful, axis, level, reference))
    return [effect for effect in effects if effect.pairs]


def count_failures(rows: list[Row]) -> list[Failure]:
    """Count the failed runs that share a config, an outcome and a reason."""
    counts = Counter(
        (row["config"], row["outcome"], row["reason"]) for row in rows if row["outcome"] != OK
    )
    return [
        Failure(config, count_noun(count, "run"), outcome, reason)
        for (config, outcome, reason), count in counts.items()
    ]


def _compute_effect(rows: list[Row], axis: str, level: str, reference: str) -> Effect:
    """Pair each row at this level with the row at the reference level that is otherwise alike."""

    def pairing_key(row: Row) -> tuple[Any, ...]:
        other_levels = (value for name, value in row["factors"].items() if name != axis)
        return (_trial_of(row), *other_levels)

    # Where the reference leaves the graph disconnected, λ₂ is 0 and there is no ratio.
    references = {
        pairing_key(row): row
        for row in rows
        if row["factors"][axis] == reference and row["lambda2"] > 0
    }
    paired = [
        row for row in rows if row["factors"][axis] == level and pairing_key(row) in references
    ]
    if is_polisher_axis(axis):
        # Runs that never polish would only pull the effect towards 1.
        paired = [row for row in paired if row["resolved_config"][TRADE] != NONE]
    has_resistances = all(
        resistance_of(row) and resistance_of(references[pairing_key(row)]) for row in paired
    )
    lambda2_ratios, time_ratios, resistance_ratios = [], [], []
    for seed_rows in _group_by(paired, lambda row: int(row["seed"])).values():
        pairs = [(row, references[pairing_key(row)]) for row in seed_rows]
        lambda2_ratios.append(geometric_mean(new["lambda2"] / old["lambda2"] for new, old in pairs))
        time_ratios.append(
            geometric_mean(total_seconds(new) / total_seconds(old) for new, old in pairs)
        )
        if has_resistances:
            resistance_ratios.append(
                geometric_mean(new["resistance"] / old["resistance"] for new, old in pairs)
            )
    return Effect(
        axis, level, reference, len(paired), lambda2_ratios, time_ratios, resistance_ratios
    )


def _configs_differ_in(rows: list[Row], key: str) -> bool:
    settings = [_setting_of(row, key) for row in rows]
    return any(setting != settings[0] for setting in settings)


def _setting_of(row: Row, key: str) -> Any:
    """Return a setting of a run's config, without what a component chose during the run."""
    setting = row["resolved_config"].get(key)
    if isinstance(setting, dict):
        return {option: value for option, value in setting.items() if option != CHOSE}
    return setting


def _select_successful(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["outcome"] == OK]


def _trial_of(row: Row) -> tuple[str, int, int]:
    return row["problem"], row["k"], row["seed"]


def _group_by(rows: list[Row], key: Callable[[Row], K]) -> dict[K, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups
