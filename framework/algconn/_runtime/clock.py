"""The clock of one call, which decides when a search must stop."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

# One slow step, such as compiling, takes no more than this share of the time limit from a search.
_MAX_RESERVE_SHARE = 0.5


class Clock:
    """The time since a call began, its time limit, and whether it has been cut short.

    A search stops somewhat before the limit. The *reserve* is the longer of the search's last step
    and the core's longest eigensolve, since one of each may still be to come. Once a resistance has
    been measured, the time of that is added, since the polisher's answer needs measuring too.

    Properties only read. Whatever changes the clock is a method.
    """

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.timed_out = False
        """Whether the time ran out while there was still searching to do."""
        self.interrupted = False
        """Whether the user stopped the call, with Ctrl-C or from a callback."""
        self._started = time.perf_counter()
        self._step_began: float | None = None
        self._last_step = 0.0
        self._longest_eigensolve = 0.0
        self._resistance_seconds = 0.0
        self._held_seconds = 0.0
        self._timed_out_earlier = False
        self._is_finishing = False

    @property
    def elapsed(self) -> float:
        """The seconds since the call began."""
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        """The seconds until the limit itself, or 0 if it has passed."""
        return max(self.limit - self.elapsed, 0)

    @property
    def expired(self) -> bool:
        """Whether a search should stop."""
        return not self._is_finishing and (self.interrupted or self._is_out_of_time)

    @property
    def was_cut_short(self) -> bool:
        """Whether any search has timed out, even one that ended before held time was released."""
        return self.timed_out or self._timed_out_earlier

    @property
    def _is_out_of_time(self) -> bool:
        reserve = max(self._last_step, self._longest_eigensolve) + self._resistance_seconds
        reserve = min(reserve, _MAX_RESERVE_SHARE * self.limit)
        return self.timed_out or self.elapsed + reserve >= self.limit

    def stop_if_expired(self) -> bool:
        """Return ``expired``, and record a time-out. The core calls it before optional work."""
        if self._is_out_of_time:
            self.timed_out = True
        return self.timed_out or self.interrupted

    def hold_back(self, share: float) -> None:
        """Bring the limit forward, to keep this share of the remaining time for a later stage."""
        if self.limit < math.inf:
            self._held_seconds = share * self.remaining
            self.limit -= self._held_seconds

    def release_held_time(self) -> None:
        """Put the limit back where it was, so that searching may go on."""
        if self._held_seconds > 0:
            self.limit += self._held_seconds
            self._held_seconds = 0.0
            self._timed_out_earlier = self.timed_out
            self.timed_out = False

    @contextmanager
    def finishing(self) -> Iterator[None]:
        """Keep ``expired`` false inside, for work without which a search would be wasted."""
        self._is_finishing = True
        try:
            yield
        finally:
            self._is_finishing = False

    def begin_search(self) -> None:
        """Start timing the first step of a component."""
        self._step_began = self.elapsed

    def end_step(self) -> None:
        """Record the length of the step that a component has just reported."""
        began = self._step_began
        if began is None:
            # The report comes from outside any search, such as from within a measurement.
            return
        # A shorter step shrinks the reserve, and `expired` must not turn false again.
        self.stop_if_expired()
        now = self.elapsed
        self._last_step = now - began
        self._step_began = now

    def end_search(self) -> None:
        """Record whether the component may have been cut short, and forget its steps."""
        self.stop_if_expired()
        self._step_began = None
        self._last_step = 0.0

    def record_eigensolve(self, seconds: float) -> None:
        """Keep at least this much time in reserve from now on."""
        self._longest_eigensolve = max(self._longest_eigensolve, seconds)

    def record_resistance(self, seconds: float) -> None:
        """Keep this much more time in reserve from now on, to measure another resistance."""
        self._resistance_seconds = seconds
