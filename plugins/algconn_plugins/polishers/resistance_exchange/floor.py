"""How the search keeps λ₂ above its floor.

A round models λ₂ as the inverse of the largest eigenvalue of M = VᵀL⁺V, for the low eigenvectors V
at its start. It refuses a swap that takes M above a *ceiling*. By itself, that would leave the
search stuck at the floor, since no swap would win back λ₂ for a better one to spend. So the lowest
eigenvectors also get a *price*, like a Lagrange multiplier: their part of tr L⁺ counts more. The
price rises while the floor binds, and falls while it does not.
"""

import math

import numpy as np

from algconn.plugin import Floats

# All of these are empirical. The price starts here.
_FIRST_PRICE = 3.0
# It stays within this range.
_PRICE_RANGE = (0.05, 1e3)
# It changes by this factor in each stage of a round that has one shortlist.
_PRICE_STEP = 1.3
# An eigenvalue this share above the lowest gets about half of the price.
_PRICE_WIDTH = 0.005
# The first round may go this share below the floor, which lets links move past each other.
_FIRST_SLACK = 0.05
# The slack is gone at this progress, so that the later rounds can end above the floor.
_SLACK_ENDS = 0.7
# The model overstates λ₂, so a round aims above the floor by a buffer of at least this share.
_MIN_BUFFER = 2e-5
# A swap that leaves λ₂ as it is must not be refused for a rounding error of up to this share.
_ROUNDING = 1e-12


class Floor:
    """The price and the ceiling of one search, which it adapts as it goes."""

    def __init__(self, level: float, *, has_slack: bool) -> None:
        self._level = level
        self._first_slack = _FIRST_SLACK if has_slack else 0.0
        self._price = _FIRST_PRICE
        self._buffer = _MIN_BUFFER
        self._slack = 0.0
        self._price_step = _PRICE_STEP

    @property
    def is_strict(self) -> bool:
        """Whether the current round is meant to end above the floor."""
        return self._slack == 0

    @property
    def _aim(self) -> float:
        return self._level * (1 + self._buffer)

    def begin_round(self, progress: float, shortlist_count: int) -> None:
        """Set the slack. With many shortlists, each one moves the price less."""
        self._slack = self._first_slack * max(1 - progress / _SLACK_ENDS, 0)
        self._price_step = _PRICE_STEP ** (1 / math.sqrt(shortlist_count))

    def end_round(self, predicted: float, measured: float) -> None:
        """Let the buffer cover the model's last error in λ₂, or else halve it."""
        if self._level > 0:
            self._buffer = max(self._buffer / 2, predicted / measured - 1, _MIN_BUFFER)

    def price_modes(self, values: Floats) -> Floats:
        """Return the price of each eigenvalue, which falls quickly above the lowest."""
        pole = values.min(initial=np.inf) * (1 - _PRICE_WIDTH)
        return self._price * _PRICE_WIDTH * values / (values - pole)

    def begin_stage(self, model: Floats) -> tuple[Floats, float]:
        """Return the prices as a matrix in the basis V, and the ceiling, for this M.

        If M is above the ceiling already, it may stay there but not rise.
        """
        if self._level == 0:
            return model, math.inf
        inverses, rotation = np.linalg.eigh(model)
        prices = (rotation * self.price_modes(1 / inverses)) @ rotation.T
        current = inverses[-1] * (1 + _ROUNDING)
        return prices, max(1 / (self._aim * (1 - self._slack)), current)

    def end_stage(self, model: Floats, *, was_hindered: bool) -> None:
        """Raise the price if λ₂ is below the aim or many swaps were refused, and else lower it."""
        if self._level == 0:
            return
        if was_hindered or predict_lambda2(model) < self._aim:
            self._price *= self._price_step
        else:
            self._price /= self._price_step
        self._price = float(np.clip(self._price, *_PRICE_RANGE))


def predict_lambda2(model: Floats) -> float:
    """Return the λ₂ that M stands for. With no eigenvectors, it is infinite."""
    return 1 / float(np.linalg.eigvalsh(model)[-1]) if len(model) else math.inf
