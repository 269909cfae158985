"""How the search keeps λ₂ above its floor.

Each round has a *shift* σ below λ₂, and refuses any swap that would take λ₂ below σ. By itself,
that would leave the search stuck at the floor, since no swap would win back λ₂ for a better one to
spend. So the logarithm of the barrier det(L − σI) / det L is added to the objective, as in an
interior-point method. The early rounds put σ below the floor, and steer λ₂ by the barrier's weight.
The late ones put σ at the floor, and let the weight die away.

The weight is set through a *price*: how much more the lowest eigenvalue counts than it does in
tr L⁺ alone. It rises while λ₂ is too low, and falls otherwise.
"""

import math

import numpy as np

from algconn.plugin import Floats

# All of these are empirical. The price starts here.
_FIRST_PRICE = 3.0
# It stays within this range.
_PRICE_RANGE = (0.01, 1e3)
# It changes by this factor in each stage of a round that has one shortlist.
_PRICE_STEP = 1.3
# The price holds for a λ₂ that is at least this share above the shift.
_MIN_PRICED_DISTANCE = 0.002
# The first round's shift is this share below the floor, which lets links move past each other.
_FIRST_SLACK = 0.02
# The slack is gone at this progress, so that the later rounds end above the floor.
_SLACK_ENDS = 0.7
# The shift stays this share below λ₂, or rounding would spoil the shifted matrix.
_MIN_DISTANCE = 1e-5
# A round may overstate λ₂, so it aims above the floor by a *buffer* of at least this share.
_MIN_BUFFER = 1e-5
# The factor for the higher eigenvalues is at most this.
_MAX_TAIL_FACTOR = 4.0


class Floor:
    """The shift and the barrier's weight in one search, which it adapts as it goes.

    With a floor of 0 there are no eigenvalues to work on, and no barrier.
    """

    def __init__(self, level: float, *, has_slack: bool) -> None:
        self._level = level
        self._first_slack = _FIRST_SLACK if has_slack else 0.0
        self._price = _FIRST_PRICE
        self._buffer = _MIN_BUFFER
        self._slack = 0.0
        self._price_step = _PRICE_STEP
        self.shift = 0.0

    @property
    def is_strict(self) -> bool:
        """Whether the current round is meant to end above the floor."""
        return self._slack == 0

    @property
    def barrier_weight(self) -> float:
        """The weight at which the barrier's slope, at the aim, is the price times that of 1/λ₂."""
        if self._level == 0:
            return 0.0
        distance = max(1 - self.shift / self._aim, _MIN_PRICED_DISTANCE)
        return self._price * distance / self._aim

    @property
    def _aim(self) -> float:
        return self._level * (1 + self._buffer)

    def begin_round(self, lambda2: float, progress: float, shortlist_count: int) -> None:
        """Set the shift. With many shortlists, each one moves the price less."""
        self._price_step = _PRICE_STEP ** (1 / math.sqrt(shortlist_count))
        self._slack = self._first_slack * max(1 - progress / _SLACK_ENDS, 0)
        if self._level > 0:
            # A λ₂ that is short of the aim gets as much room again, to work its way back up.
            room = float(np.clip(self._aim - lambda2, _MIN_DISTANCE * lambda2, lambda2 / 2))
            self.shift = min(self._aim * (1 - self._slack), lambda2 - room)

    def end_stage(self, predicted: float) -> None:
        """Raise the price if the predicted λ₂ is below the aim, and otherwise lower it."""
        step = self._price_step if predicted < self._aim else 1 / self._price_step
        self._price = float(np.clip(self._price * step, *_PRICE_RANGE))

    def end_round(self, predicted: float, measured: float) -> None:
        """Let the buffer cover the last error in the predicted λ₂, or else halve it."""
        if self._level > 0:
            error = min(predicted, self._aim) / measured - 1
            self._buffer = max(self._buffer / 2, error, _MIN_BUFFER)

    def price_modes(self, values: Floats) -> Floats:
        """Return how much more each eigenvalue counts, with the barrier, than in tr L⁺ alone."""
        distances = np.maximum(values - self.shift, _MIN_PRICED_DISTANCE * values)
        return self.barrier_weight * self.shift * values / distances

    def compute_tail_factor(self, values: Floats) -> float:
        """Return a c for which 1/(λ − σ) is about 1/λ + c/λ², for each λ above these eigenvalues.

        The exact c is σλ / (λ − σ), which falls towards σ as λ grows. This is the geometric mean of
        that limit and of the exact c for the last of these eigenvalues.
        """
        factor = min(math.sqrt(values[-1] / (values[-1] - self.shift)), _MAX_TAIL_FACTOR)
        return float(factor * self.shift)
