"""One round of an exchange: shortlist some links, and anneal swaps among them."""

import numpy as np

from algconn.plugin import Floats, Fractional, Ints
from algconn_plugins import _kernels as kernels
from algconn_plugins._shared.barrier import Barrier, Position, complement, highest, prior
from algconn_plugins._shared.blocks import padded_zeros

# The share of a shortlist for links that are in. Finding replacements is the harder half.
_INSIDE_SHARE = 0.4
# Without a factor, each listed link takes a full solve, so lists are no longer than this.
_LONGEST_ITERATIVE = 96
# On a shortlist's log scale: the relaxation's say, the jitter, and the penalty for having just
# been listed. That halves each round, and keeps near-copies of one link from filling every list.
_PRIOR_POWER, _JITTER, _FATIGUE = 0.3, 0.03, 0.2
# A round cools to zero in stages, each with so many tries to drop a link, and a cap on moves.
_STAGES, _TRIES_PER_LINK, _LEAST_TRIES, _MOVES = 6, 2, 64, 40
# A move costs the square of the matrices' size, so smaller ones get up to this many times more.
_TYPICAL_SIZE, _MOST_EFFORT = 256, 8
# Tries read their noise from one table, at this many offsets: drawing it afresh would dominate.
_NOISE_OFFSETS = 4096


class Annealer:
    """Remembers between rounds which links it has just listed."""

    def __init__(self, fractional: Fractional, shortlist: int, rng: np.random.Generator) -> None:
        self._size, self._rng = shortlist, rng
        self._prior = _PRIOR_POWER * np.log(prior(fractional))
        self._fatigue = np.zeros(len(fractional.weights))

    def anneal(
        self, position: Position, *, margin: float, caution: float, heat: float, record: float
    ) -> tuple[Ints, float]:
        """A selection, and the λ₂ that the barrier's model promises for it.

        It is the best one passed on the way if that promises to beat ``record``, or else the last.
        """
        rng, barrier = self._rng, Barrier(position, margin)
        stakes = barrier.stakes(rng)
        size = self._size if position.solver.exact else min(self._size, _LONGEST_ITERATIVE)
        inside, outside = self._shortlist(position.indices, stakes, size)
        links, kept = np.concatenate([inside, outside]), inside.copy()
        plain, shifted = barrier.matrices(links, caution)
        effort = min(max((_TYPICAL_SIZE / len(plain)) ** 2, 1), _MOST_EFFORT)
        tries = _STAGES * round(effort * max(_TRIES_PER_LINK * len(inside), _LEAST_TRIES))
        gain = kernels.swaps.anneal(
            plain,
            shifted,
            links,
            heat * np.median(np.log1p(stakes[outside])) * np.linspace(1, 0, _STAGES),
            rng.integers(len(inside), size=tries),
            rng.integers(_NOISE_OFFSETS, size=tries),
            rng.exponential(size=_NOISE_OFFSETS + len(outside)),
            round(effort * _MOVES),
            padded_zeros(2, len(plain)),
            kept,
        )
        inverses = plain[len(links) :, len(links) : len(plain)]
        if (gain <= 1 or gain * position.value <= record) and np.isfinite(inverses).all():
            kept, gain = links[: len(inside)], 1 / np.linalg.eigvalsh(inverses, "U")[-1]
        unlisted = np.setdiff1d(position.indices, inside, assume_unique=True)
        return np.sort(np.append(unlisted, kept)), gain * position.value

    def _shortlist(self, selected: Ints, stakes: Floats, size: int) -> tuple[Ints, Ints]:
        """The links that are easiest to spare, and those most worth adding."""
        rest = complement(len(stakes), selected)
        priority = np.log(stakes) + self._prior
        priority[selected] *= -1
        priority += _JITTER * self._rng.standard_exponential(len(stakes)) - self._fatigue
        room = max(round(size * _INSIDE_SHARE), size - len(rest))
        inside = highest(priority, selected, min(len(selected), room))
        outside = highest(priority, rest, min(len(rest), size - len(inside)))
        self._fatigue /= 2
        self._fatigue[np.concatenate([inside, outside])] += _FATIGUE
        return inside, outside


def between(first: float, last: float, share: float) -> float:
    """Geometric interpolation."""
    return first ** (1 - share) * last**share
