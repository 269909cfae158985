"""What the exchange's independent searches have in common."""

import threading

import attrs
from attrs.validators import ge, le

from algconn.plugin import Context, Ints, Selection


@attrs.frozen
class Options:
    """The exchange's options."""

    rounds: int = attrs.field(default=16, validator=ge(1))
    """Shortlists in a cycle. Among listed candidates, each takes a new factor and eigenvectors."""
    patience: int = attrs.field(default=3, validator=ge(1))
    """Rounds without progress that end a cycle."""
    heat: float = attrs.field(default=0.2, validator=ge(0))
    """The first temperature of a cycle, in units of a shortlisted link's typical gain."""
    cycles: int = attrs.field(default=1, validator=ge(1))
    """Times to heat and cool, each from the best selection so far."""
    chains: int = attrs.field(default=1, validator=[ge(1), le(256)])
    """Independent searches, each on its own thread."""
    shortlist: int = attrs.field(default=256, validator=[ge(2), le(4096)])
    """Links that a round may swap. With an iterative Laplacian solver, at most 96.

    Among all pairs, a round tries half as many new nodes, and at most 512.
    """
    max_rank: int = attrs.field(default=32, validator=ge(1))
    """The most eigenvectors that it tracks. Among all pairs, twice as many."""
    rebuild_below: float = attrs.field(default=0.75, validator=[ge(0), le(1)])
    """Try ``greedy``'s selection too, if the given one has less than this share of the bound."""

    @property
    def max_modes(self) -> int:
        """The most eigenvectors among all pairs, where they are found once and not each round."""
        return 2 * self.max_rank


@attrs.define
class Shared:
    """Chains trade no selections, so timing cannot change an answer."""

    _context: Context
    abandoned: bool = False
    _reported: float = 0.0
    _lock: threading.Lock = attrs.field(factory=threading.Lock)

    @property
    def stopped(self) -> bool:
        return self.abandoned or self._context.expired

    def report(self, value: float, indices: Ints) -> None:
        """Pass on a selection if it is the best of all chains so far."""
        with self._lock:
            if value > self._reported:
                self._reported = value
                self._context.report(lambda2=value, best=Selection(indices))
