"""The log of one call: its history, times, notes, and what components last reported."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

import attrs

from algconn._interfaces.component import Component
from algconn._model.arrays import Floats
from algconn._model.certificate import Certificate
from algconn._model.selection import Selection
from algconn._runtime.clock import Clock
from algconn._runtime.hooks import kind_of

# The command line draws its progress from this logger.
PROGRESS = logging.getLogger("algconn.progress")


@attrs.frozen
class Step:
    """One entry of a result's ``history``, and the argument of a ``callback``.

    Attributes
    ----------
    seconds : float
        The time since the call began.
    stage : str
        The stage of the pipeline: ``"relax"``, ``"round"``, ``"refine"``, ``"polish"`` or
        ``"certify"``.
    lambda2 : float or None
        The best λ₂ so far. In the ``"relax"`` stage, it is that of the fractional weights. After
        a trade, it is that of the polished answer, which may be lower.
    upper_bound : float or None
        The bound so far.
    checked : bool
        True if the core measured these figures itself, and False if they are a component's
        estimates.

    Examples
    --------
    >>> import algconn
    >>> steps = []
    >>> result = algconn.augment("gallery:path:4", 1, callback=steps.append)
    >>> [round(step.lambda2, 3) for step in steps if step.checked]
    [0.586, 2.0]
    """

    seconds: float
    stage: str
    lambda2: float | None
    upper_bound: float | None
    checked: bool


Callback: TypeAlias = Callable[[Step], object]


@attrs.define(eq=False)
class RunLog:
    """What happens during one run. All the contexts of that run write to it.

    Attributes
    ----------
    clock
        The clock of the whole call.
    callback
        The user's function, which is given each step as it is added.
    seconds
        The time spent in each stage, over the whole call.
    choices
        For each config key, what its components chose automatically, over the whole call.
    shows_progress
        False for a subproblem, whose figures would mislead the user.
    notes
        Remarks for the user.
    reported_best, reported_certificate
        What a component last reported. The core falls back on them after Ctrl-C.
    """

    clock: Clock = attrs.field(factory=Clock)
    callback: Callback | None = None
    seconds: dict[str, float] = attrs.field(factory=dict)
    choices: dict[str, set[str]] = attrs.field(factory=dict)
    shows_progress: bool = True
    notes: list[str] = attrs.field(factory=list, init=False)
    reported_best: Selection | Floats | None = attrs.field(default=None, init=False)
    reported_certificate: Certificate | None = attrs.field(default=None, init=False)
    _stage: str = attrs.field(default="", init=False)
    _steps: list[Step] = attrs.field(factory=list, init=False)
    _lock: threading.Lock = attrs.field(factory=threading.Lock, init=False)

    def for_another_run(self) -> "RunLog":
        """Return an empty log for one of several runs within the same call."""
        return RunLog(self.clock, self.callback, self.seconds, self.choices)

    def for_subproblem(self) -> "RunLog":
        """Return an empty log on the same clock, whose steps the user never sees."""
        return RunLog(self.clock, None, self.seconds, self.choices, shows_progress=False)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Charge the time spent inside, and the steps reported there, to this stage."""
        self._stage = name
        self._show_progress(None, None)
        began = self.clock.elapsed
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + self.clock.elapsed - began

    @contextmanager
    def search_stage(self, name: str) -> Iterator[None]:
        """Like ``stage``, for the work of a component that the time limit can cut short."""
        with self.stage(name):
            self.clock.begin_search()
            yield
            self.clock.end_search()

    def report(
        self,
        lambda2: float | None,
        upper_bound: float | None,
        best: Selection | Floats | None,
        certificate: Certificate | None,
    ) -> None:
        """Record what a component has reported. None of it is checked here."""
        if best is not None:
            self.reported_best = best
        if certificate is not None:
            self.reported_certificate = certificate
        lambda2 = _finite_or_none(lambda2)
        upper_bound = _finite_or_none(upper_bound)
        if lambda2 is not None or upper_bound is not None:
            self._add_step(lambda2, upper_bound, checked=False)

    def record_measurement(self, lambda2: float, upper_bound: float) -> None:
        """Record a λ₂ that the core has measured, beside the bound certified so far."""
        self._add_step(lambda2, max(upper_bound, lambda2), checked=True)

    def note(self, text: str) -> None:
        """Add a remark for the user, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def record_choice(self, component: Component, options: dict[str, str]) -> None:
        """Record a component's options that were settled automatically, or else its name."""
        chosen = [f"{option}={value}" for option, value in options.items()] or [component.name]
        self.choices.setdefault(kind_of(type(component)).key, set()).update(chosen)

    def history(self, lambda2: float, upper_bound: float) -> tuple[Step, ...]:
        """Return the steps, without the estimates that these final figures refute."""
        steps = []
        for step in self._steps:
            if not step.checked:
                step = _without_refuted_estimates(step, lambda2, upper_bound)
            if step.lambda2 is not None or step.upper_bound is not None:
                steps.append(step)
        return tuple(steps)

    def _add_step(self, lambda2: float | None, upper_bound: float | None, *, checked: bool) -> None:
        # A search may report from several threads, and the callback gets one step at a time.
        with self._lock:
            step = Step(self.clock.elapsed, self._stage, lambda2, upper_bound, checked)
            self._steps.append(step)
            self._show_progress(lambda2, upper_bound)
            if self.callback is not None:
                try:
                    self.callback(step)
                except StopIteration:
                    self.clock.interrupted = True

    def _show_progress(self, lambda2: float | None, upper_bound: float | None) -> None:
        if self.shows_progress:
            PROGRESS.debug("%s: lambda2 %s, bound %s", self._stage, lambda2, upper_bound)


def _finite_or_none(figure: float | None) -> float | None:
    if figure is None or not math.isfinite(figure):
        return None
    return float(figure)


def _without_refuted_estimates(step: Step, lambda2: float, upper_bound: float) -> Step:
    if step.lambda2 is not None and step.lambda2 > upper_bound:
        step = attrs.evolve(step, lambda2=None)
    if step.upper_bound is not None and step.upper_bound < lambda2:
        step = attrs.evolve(step, upper_bound=None)
    return step
