"""Resolves layers of settings, over a preset, to a ``Config``.

A *layer* is a preset's name, a TOML file or a mapping. A later layer overrides an earlier one.
"""

import math
import numbers
import os
import tomllib
from collections.abc import Mapping
from typing import Any, TypeAlias

from algconn._interfaces.component import Component
from algconn._runtime.hooks import PIPELINE_KINDS, Kind
from algconn._runtime.options import options_of, with_options
from algconn._runtime.registry import PRESET, Registry, installed_registry
from algconn._runtime.resolved_config import (
    CHOSE,
    DRIVER,
    GAP_TOLERANCE,
    MEMORY_LIMIT,
    Config,
    Driver,
)
from algconn._runtime.trade import AUTO, TRADE, parse_trade
from algconn._support.errors import ConfigError, unknown_name_message
from algconn._support.text import read_text

Layer: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
ConfigLike: TypeAlias = Layer | None

_DEFAULT_PRESET = "default"
_KEYS = (PRESET, GAP_TOLERANCE, MEMORY_LIMIT, TRADE, DRIVER, *(kind.key for kind in PIPELINE_KINDS))


def resolve_config(*given: ConfigLike, defaults: Mapping[str, Any] | None = None) -> Config:
    """Build the config that these layers describe, or raise ``ConfigError``.

    ``defaults`` override the built-in preset ``default``, and nothing else.
    """
    registry = installed_registry()
    user_layers = [_load_layer(layer) for layer in given if layer is not None]
    preset = _last_setting(user_layers, PRESET, _DEFAULT_PRESET)
    root, *presets = _preset_layers(preset, registry)
    layers = [root, defaults or {}, *presets, *user_layers]
    _require_known_keys(layers)
    gap_tolerance = _parse_gap_tolerance(_last_setting(layers, GAP_TOLERANCE))
    memory_limit = _parse_memory_limit(_last_setting(layers, MEMORY_LIMIT, 0))
    trade = parse_trade(_last_setting(layers, TRADE, AUTO), ConfigError)
    components = {}
    for kind in PIPELINE_KINDS:
        component = _build_component(kind, _all_settings(layers, kind.key), registry)
        registry.require_named_components(component, f"{kind.key} {component.name!r}")
        components[kind.key] = component
    driver = _build_driver(_all_settings(layers, DRIVER))
    notes = registry.replacement_notes([*presets, *map(type, components.values())])
    return Config(
        preset, gap_tolerance, memory_limit, trade, driver, components, registry, tuple(notes)
    )


def parse_setting(text: str) -> dict[str, Any]:
    """Return the layer that ``key=value`` or ``key.option=value`` stands for."""
    path, _, written = text.partition("=")
    path = path.strip()
    written = written.strip()
    if not path or not written:
        raise ConfigError(f"a setting is KEY=VALUE or KEY.OPTION=VALUE, not {text!r}")
    key, dot, option = path.partition(".")
    if dot:
        return {key: {option: parse_value(written)}}
    return {key: parse_value(written)}


def parse_value(written: str) -> Any:
    """Parse a TOML value or a number. Anything else is returned as the text that it is."""
    try:
        return tomllib.loads(f"value = {written}")["value"]
    except tomllib.TOMLDecodeError:
        pass
    try:
        # TOML does not allow forms such as ".5".
        return float(written)
    except ValueError:
        return written


def read_toml(path: str | os.PathLike[str]) -> Mapping[str, Any]:
    """Read a TOML file, with an error that names it."""
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise ConfigError(f"{os.fspath(path)} is not valid TOML: {error}") from error


def _load_layer(layer: Layer) -> Mapping[str, Any]:
    if isinstance(layer, Mapping):
        return layer
    if not isinstance(layer, str | os.PathLike):
        raise ConfigError(
            f"a config is a preset name, a TOML file or a mapping, not {type(layer).__name__}"
        )
    if isinstance(layer, str) and not any(mark in layer for mark in (".", "/", os.sep)):
        return {PRESET: layer}
    return read_toml(layer)


def _preset_layers(name: object, registry: Registry) -> list[Mapping[str, Any]]:
    """Return the preset and those that it builds on, with the built-in ``default`` first."""
    names = [name]
    layers = [registry.find(PRESET, name)]
    while names[-1] != _DEFAULT_PRESET:
        parent = layers[-1].get(PRESET, _DEFAULT_PRESET)
        if parent in names:
            raise ConfigError(f"preset {parent!r} builds on itself")
        names.append(parent)
        layers.append(registry.find(PRESET, parent))
    # A plugin's own `default` may leave settings out, as any other preset may.
    built_in = registry.find_built_in(PRESET, _DEFAULT_PRESET)
    if layers[-1] is not built_in:
        layers.append(built_in)
    return layers[::-1]


def _all_settings(layers: list[Mapping[str, Any]], key: str) -> list[Any]:
    return [layer[key] for layer in layers if key in layer]


def _last_setting(layers: list[Mapping[str, Any]], key: str, default: Any = None) -> Any:
    settings = _all_settings(layers, key)
    return settings[-1] if settings else default


def _require_known_keys(layers: list[Mapping[str, Any]]) -> None:
    for layer in layers:
        for key in layer:
            if key not in _KEYS:
                raise ConfigError(unknown_name_message("config key", key, _KEYS))


def _parse_gap_tolerance(value: object) -> float:
    if isinstance(value, numbers.Real) and 0 <= float(value) < 1:
        return float(value)
    raise ConfigError(f"{GAP_TOLERANCE} must be at least 0 and below 1, not {value!r}")


def _parse_memory_limit(value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        gigabytes = float(value)
        if 0 <= gigabytes < math.inf:
            return gigabytes
    raise ConfigError(f"{MEMORY_LIMIT} must be a number of gigabytes, or 0, not {value!r}")


def _build_driver(settings: list[Any]) -> Driver:
    options: dict[str, Any] = {}
    for setting in settings:
        if isinstance(setting, Mapping):
            options.update(setting)
        else:
            options["search"] = setting
    return with_options(Driver, options, DRIVER)


def _build_component(kind: Kind, settings: list[Any], registry: Registry) -> Component:
    """Build one interface's component from its setting in each layer.

    A setting is a name, a table of options, a component or its class. Naming another component
    drops the options given so far.
    """
    name: Any = None
    options: dict[str, Any] = {}
    instance: Component | None = None
    for setting in settings:
        given = _as_instance(kind, setting)
        if given is not None:
            instance = given
            name = given.name
            options = {}
            continue
        table = _as_table(kind, setting)
        if "name" in table:
            instance = None
            if table["name"] != name:
                name = table["name"]
                options = {}
        options |= {key: value for key, value in table.items() if key not in ("name", CHOSE)}
    if instance is None:
        return registry.build(kind.interface, name, options)
    if not options:
        return instance
    return with_options(type(instance), options_of(instance) | options, f"{kind.key} {name!r}")


def _as_instance(kind: Kind, setting: Any) -> Component | None:
    """Return the component that a setting holds as an object or a class, or else None."""
    if isinstance(setting, type) and issubclass(setting, kind.interface):
        setting = with_options(setting, {}, f"{kind.key} {setting.__name__}")
    if not isinstance(setting, kind.interface):
        return None
    if not isinstance(getattr(setting, "name", None), str):
        raise ConfigError(f"{kind.key} {type(setting).__name__} needs a name")
    return setting


def _as_table(kind: Kind, setting: Any) -> Mapping[str, Any]:
    if isinstance(setting, str):
        return {"name": setting}
    if isinstance(setting, Mapping):
        return setting
    raise ConfigError(
        f"{kind.key} must be a name, a table of options or a "
        f"{kind.interface.__name__} object, not {setting!r}"
    )
