"""The configs that a study compares: a full grid, or one change at a time to a baseline.

An *axis* is one thing that the study varies: a config key such as ``sparsifier``, an option such as
``refiner.rounds``, or the whole config. A *level* is one of the values on an axis, and is known by
its label. A config's *factors* give its level on each axis.
"""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import attrs

from algconn._interfaces.component import Component
from algconn._runtime.config import resolve_config
from algconn._runtime.options import option_fields, options_of
from algconn._runtime.registry import installed_registry
from algconn._runtime.resolved_config import Config
from algconn._runtime.trade import NONE, TRADE, format_trade, parse_trade
from algconn._studies.spec import Study, as_list
from algconn._support.errors import ConfigError
from algconn._support.json_text import json_text

# The config key of the component that serves a trade.
POLISHER = "polisher"

# The name of the config that changes nothing.
_BASELINE = "baseline"
# The axis whose levels are the study's named `configs`.
_CONFIG_AXIS = "config"
# The value in `vary` that stands for every installed component.
_WILDCARD = "*"
# A grid larger than this is taken for a mistake, since merely listing it would be slow.
_MAX_GRID_SIZE = 10_000

# For each axis, the config layer that each of its levels stands for.
_Axes = dict[str, dict[str, Any]]


@attrs.frozen
class Variant:
    """One of the configs that a study compares, with its name and its level on each axis."""

    name: str
    factors: dict[str, str]
    config: Config


def build_variants(study: Study) -> list[Variant]:
    """Resolve every config of the study. The first is the one that the others are compared with."""
    axes: _Axes = {}
    if study.configs:
        axes[_CONFIG_AXIS] = dict(study.configs)
    for axis, values in _flatten_vary(study.vary):
        axes[axis] = _build_levels(axis, values)
    variants = _combine_levels(study, axes)
    for axis in axes:
        _require_polishing(axis, variants, study)
    return variants


def is_polisher_axis(axis: str) -> bool:
    """Whether an axis varies the polisher or one of its options."""
    return axis.partition(".")[0] == POLISHER


def _require_polishing(axis: str, variants: list[Variant], study: Study) -> None:
    """Refuse to vary the trade or the polisher where that cannot change any run."""
    if study.task != "augment" and (axis == TRADE or is_polisher_axis(axis)):
        raise ConfigError(f"vary: {axis} has no effect, because only the task 'augment' polishes")
    if not is_polisher_axis(axis):
        return
    reference = variants[0].factors[axis]
    trades = {variant.config.trade for variant in variants if variant.factors[axis] != reference}
    if trades == {NONE}:
        raise ConfigError(
            f"vary: {axis} has no effect, because no polisher runs under the trade {NONE!r}; "
            f"give the baseline a trade, such as {TRADE} = 0.05"
        )


def _combine_levels(study: Study, axes: _Axes) -> list[Variant]:
    """Build the variants that the study's design asks for."""
    baseline = _resolve(study, axes, {})
    baseline_factors = {axis: _find_baseline_level(study, axes, axis, baseline) for axis in axes}
    # Named configs with nothing else are compared among themselves, with no baseline beside them.
    has_only_named_configs = study.baseline is None and list(axes) == [_CONFIG_AXIS]
    if study.design == "grid" or has_only_named_configs:
        return _build_grid(study, axes, baseline_factors)

    baseline_name = _format_name(baseline_factors) if len(axes) == 1 else _BASELINE
    variants = [Variant(baseline_name, baseline_factors, baseline)]
    for axis, levels in axes.items():
        for level in levels:
            if level != baseline_factors[axis]:
                change = {axis: level}
                config = _resolve(study, axes, change)
                variants.append(Variant(_format_name(change), baseline_factors | change, config))
    return variants


def _build_grid(study: Study, axes: _Axes, baseline_factors: dict[str, str]) -> list[Variant]:
    """Build a variant for every combination of levels, starting from the baseline's levels."""
    size = math.prod(len(levels) for levels in axes.values())
    if size > _MAX_GRID_SIZE:
        raise ConfigError(f"the grid has {size:,} configs, and the limit is {_MAX_GRID_SIZE:,}")
    ordered_levels = [
        sorted(levels, key=lambda level: level != baseline_factors[axis])
        for axis, levels in axes.items()
    ]
    variants = []
    for combination in product(*ordered_levels):
        factors = dict(zip(axes, combination, strict=True))
        variants.append(Variant(_format_name(factors), factors, _resolve(study, axes, factors)))
    return variants


def _resolve(study: Study, axes: _Axes, factors: dict[str, str]) -> Config:
    """Resolve the baseline with these levels laid over it."""
    memory_limit = {"memory_limit": study.memory_limit} if study.memory_limit else None
    layers = [axes[axis][level] for axis, level in factors.items()]
    return resolve_config(memory_limit, study.baseline, *layers)


def _flatten_vary(vary: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield each axis with its values. TOML reads ``refiner.rounds = [...]`` as a nested table."""
    for key, values in vary.items():
        if isinstance(values, Mapping):
            for option, option_values in values.items():
                yield f"{key}.{option}", option_values
        else:
            yield key, values


def _build_levels(axis: str, values: Any) -> dict[str, Any]:
    """Return the config layer of each of an axis's values, by the value's label."""
    values = as_list(values)
    if _WILDCARD in values:
        values = _expand_wildcard(axis, values)
    if axis == POLISHER and NONE in values and not _is_installed(POLISHER, NONE):
        raise ConfigError(
            f"vary: there is no polisher {NONE!r}; to compare with no polishing, vary the trade, "
            f"as in {TRADE} = [{NONE!r}, 0.05]"
        )
    key, _, option = axis.partition(".")
    levels = {}
    for value in values:
        setting = {option: value} if option else value
        levels[_format_level(axis, value)] = {key: setting}
    if not values or len(levels) < len(values):
        raise ConfigError(f"vary: {axis} needs values that differ, and has {values!r:.100}")
    return levels


def _is_installed(key: str, name: str) -> bool:
    return any(entry.name == name for entry in installed_registry().of(key))


def _expand_wildcard(axis: str, values: list[Any]) -> list[Any]:
    """Return the name of every installed component that needs no options, then the other values."""
    entries = installed_registry().of(axis)
    names = [entry.name for entry in entries if _has_all_defaults(entry.value)]
    if not names:
        raise ConfigError(
            f"vary: '*' stands for every installed component, and {axis} is not a kind of component"
        )
    others = [value for value in values if value not in (_WILDCARD, *names)]
    return [*dict.fromkeys(names), *others]


def _has_all_defaults(component: Any) -> bool:
    """Whether a component class can be built without options. A preset, which is no class, can."""
    if not isinstance(component, type):
        return True
    return all(field.default is not attrs.NOTHING for field in option_fields(component).values())


def _find_baseline_level(study: Study, axes: _Axes, axis: str, baseline: Config) -> str:
    """Return the level that leaves the baseline unchanged, or else a label for its own setting."""
    for level in axes[axis]:
        config = _resolve(study, axes, {axis: level})
        if attrs.evolve(config, preset=baseline.preset) == baseline:
            return level
    key, _, option = axis.partition(".")
    setting = baseline.as_dict({}).get(key, _BASELINE)
    if isinstance(setting, Mapping):
        setting = setting.get(option or "name", _BASELINE)
    label = _format_level(axis, setting)
    # A level may have the same label and yet differ from the baseline, as in its options.
    return f"{label} ({_BASELINE})" if label in axes[axis] else label


def _format_level(axis: str, value: Any) -> str:
    """Return the label of a value on an axis. A trade has one label, however it was written."""
    if axis == TRADE:
        return format_trade(parse_trade(value, ConfigError))
    return _format_label(value)


def _format_label(value: Any) -> str:
    """Return a short text for a value of a config, such as ``systematic(draws=5)``."""
    if isinstance(value, str):
        return value
    if isinstance(value, type):
        return str(getattr(value, "name", value.__name__))
    if isinstance(value, Component):
        return _format_label({"name": _format_label(type(value)), **_find_changed_options(value)})
    if not isinstance(value, Mapping):
        return json_text(value)
    options = [f"{key}={_format_label(option)}" for key, option in value.items() if key != "name"]
    if not options:
        return str(value.get("name", "()"))
    return f"{value.get('name', '')}({', '.join(options)})"


def _find_changed_options(component: Component) -> dict[str, Any]:
    """Return the options that differ from their defaults. ``repr`` copes with arrays too."""
    fields = option_fields(type(component))
    options = options_of(component)
    return {
        name: value for name, value in options.items() if repr(value) != repr(fields[name].default)
    }


def _format_name(factors: dict[str, str]) -> str:
    """Return the name of the config with these factors, such as ``refiner=none``."""
    parts = [
        level if axis == _CONFIG_AXIS else f"{axis}={level}" for axis, level in factors.items()
    ]
    return ", ".join(parts) or _BASELINE
