"""The setting ``trade``: the share of λ₂ that may be given up for a lower effective resistance."""

import numbers
from decimal import Decimal
from typing import Final, Literal, TypeAlias

from algconn._support.errors import AlgconnError

TRADE: Final = "trade"
AUTO: Final = "auto"
"""Polish only where λ₂ saturates, and give up next to nothing."""
NONE: Final = "none"
"""Do not polish."""

# A number is a trade that the user has *requested*.
Trade: TypeAlias = float | Literal["auto", "none"]


def parse_trade(value: object, error: type[AlgconnError]) -> Trade:
    """Parse a share, a percentage, ``"auto"`` or ``"none"``, or else raise this kind of error."""
    if isinstance(value, str) and value in (AUTO, NONE):
        return AUTO if value == AUTO else NONE
    share = _parse_share(value)
    if share is None or not 0 <= share <= 1:
        message = (
            f"{TRADE} must be a share from 0 to 1, such as 0.01 or 1%, or else {AUTO!r} or "
            f"{NONE!r}, not {value!r}"
        )
        if isinstance(value, list | tuple) or (isinstance(value, str) and "," in value):
            message += "; for several, use --trade 0,1% (in Python, curve with trade=[0, 0.01])"
        raise error(message)
    # This turns −0 into 0.
    return abs(share)


def format_trade(trade: Trade) -> str:
    """Write a trade as the command line takes it, such as ``1%``."""
    return trade if isinstance(trade, str) else f"{100 * trade:.10g}%"


def _parse_share(value: object) -> float | None:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        return None
    try:
        if isinstance(value, str) and value.rstrip().endswith("%"):
            # In decimal, so that "0.7%" is the very number 0.007.
            return float(Decimal(value.rstrip().removesuffix("%")) / 100)
        return float(value)
    except (ValueError, ArithmeticError):
        return None
