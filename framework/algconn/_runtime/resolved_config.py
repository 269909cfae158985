"""A resolved config: one component for each interface, and the settings of the core."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import attrs

from algconn._runtime.options import options_of
from algconn._runtime.registry import PRESET, Registry
from algconn._runtime.trade import TRADE, Trade
from algconn._support.memory import bytes_allowed

GAP_TOLERANCE = "gap_tolerance"
MEMORY_LIMIT = "memory_limit"
DRIVER = "driver"
# The key under which a result's config lists what was chosen automatically. It is ignored when
# that config is used again.
CHOSE = "chose"


@attrs.frozen
class Driver:
    """Whether ``augment`` doubles a target for λ₂ and rounds at each, like Algorithm 3."""

    search: Literal["none", "measured", "printed"] = "none"
    """Where the doubling starts: at λ₂ of even weights, or at Δ·n^(−1/q) as the paper prints it."""
    q: float = attrs.field(default=10.0, validator=attrs.validators.ge(0.1))
    """The paper's q, which only the printed search uses."""


@attrs.frozen
class Config:
    """The outcome of ``resolve_config``.

    Attributes
    ----------
    preset
        The name of the preset that it builds on.
    gap_tolerance
        The relative gap within which an answer counts as optimal.
    memory_limit
        In gigabytes. 0 stands for all that the machine has.
    trade
        The share of λ₂ that the polisher may give up, or ``"auto"`` or ``"none"``.
    driver
        How the relaxation and the rounding alternate.
    components
        The component for each key of ``PIPELINE_KINDS``.
    registry
        Where further components are looked up.
    notes
        What the user should be told about this config.
    """

    preset: str
    gap_tolerance: float
    memory_limit: float
    trade: Trade
    driver: Driver
    components: Mapping[str, Any]
    registry: Registry
    notes: tuple[str, ...] = ()

    @cached_property
    def memory_bytes(self) -> float:
        """The memory limit in bytes."""
        return bytes_allowed(self.memory_limit)

    @property
    def requests_trade(self) -> bool:
        """Whether the trade is a number, which must then be served."""
        return not isinstance(self.trade, str)

    def describe(self, key: str) -> str:
        """Name a component as messages do, such as ``refiner 'exchange'``."""
        return f"{key} {self.components[key].name!r}"

    def as_dict(self, choices: Mapping[str, set[str]]) -> dict[str, Any]:
        """Spell out every setting, with what was chosen automatically for each key."""
        settings: dict[str, Any] = {
            PRESET: self.preset,
            GAP_TOLERANCE: self.gap_tolerance,
            MEMORY_LIMIT: self.memory_limit,
            TRADE: self.trade,
        }
        for key, component in self.components.items():
            settings[key] = {"name": component.name, **options_of(component)}
            if key in choices:
                settings[key][CHOSE] = sorted(choices[key])
        settings[DRIVER] = options_of(self.driver)
        return settings
