"""What ``algconn plugins`` prints."""

import inspect
import json
import textwrap

import attrs

from algconn._hooks import KINDS
from algconn._options import option_fields
from algconn._registry import PRESET, Entry, Registry

_NAME_WIDTH, _LINE_WIDTH = 19, 100


def catalogue(registry: Registry) -> str:
    sections = ["\n".join([kind.key, *map(_component, registry.of(kind.key))]) for kind in KINDS]
    presets = [f"  {entry.name}{_origin(entry)}" for entry in registry.of(PRESET)]
    return "\n\n".join([*sections, "\n".join([PRESET, *presets])])


def _origin(entry: Entry) -> str:
    return "" if entry.provider == "algconn" else f" (from {entry.provider})"


def _component(entry: Entry) -> str:
    purpose = " ".join((inspect.getdoc(entry.value) or "").partition("\n\n")[0].split())
    options = ", ".join(
        name if field.default is attrs.NOTHING else f"{name}={_written(field.default)}"
        for name, field in option_fields(entry.value).items()
    )
    margin = " " * _NAME_WIDTH
    lines = textwrap.wrap(
        purpose.replace("``", "'") + _origin(entry),
        _LINE_WIDTH,
        initial_indent=f"  {entry.name} ".ljust(_NAME_WIDTH),
        subsequent_indent=margin,
    )
    lines += textwrap.wrap(options, _LINE_WIDTH, initial_indent=margin, subsequent_indent=margin)
    return "\n".join(lines)


def _written(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else json.dumps(value, default=str)
