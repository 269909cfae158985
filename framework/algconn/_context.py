"""The one object through which a component reaches everything outside itself."""

from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from algconn._certificate import Certificate
from algconn._edges import Floats, Laplacian
from algconn._interfaces import (
    Component,
    LaplacianSolver,
    Oracle,
    PreparedSolver,
    Projection,
    Refiner,
    SdpSolver,
    Sparsifier,
)
from algconn._problem import Selection

if TYPE_CHECKING:
    from algconn._config import Config
    from algconn._journal import Journal

C = TypeVar("C", bound=Component)


class Context:
    """The chosen components, the random generator, the deadline and the progress sink.

    The core makes contexts; a component only receives them.
    """

    def __init__(self, config: "Config", rng: np.random.Generator, journal: "Journal") -> None:
        self._config = config
        self._journal = journal
        self.rng = rng
        self.laplacian_solver: LaplacianSolver = config.components["laplacian_solver"]
        self.projection: Projection = config.components["projection"]
        self.oracle: Oracle = config.components["oracle"]
        self.sdp_solver: SdpSolver = config.components["sdp_solver"]
        self.sparsifier: Sparsifier = config.components["sparsifier"]
        self.refiner: Refiner = config.components["refiner"]
        self._prepared: PreparedSolver | None = None

    def prepare(self, laplacian: Laplacian) -> PreparedSolver:
        """``laplacian_solver.prepare``, but the last solver made here is used again if it is for
        this very object. So stages that work on ``problem.base`` share one factor.
        """
        if self._prepared is None or self._prepared.laplacian is not laplacian:
            # The old one's memory is free before the new one needs it.
            self._prepared = None
            self._prepared = self.laplacian_solver.prepare(laplacian, self)
        return self._prepared

    @property
    def expired(self) -> bool:
        """Whether time is up. A component then returns the best that it has."""
        return self._journal.should_stop()

    @property
    def good_enough(self) -> float:
        """The λ₂ at which the gap to the bound is within tolerance, or a target is met."""
        bound, goal = self._journal.upper_bound, self._journal.goal
        return bound * (1 - self._config.gap_tolerance) if goal is None else min(bound, goal)

    @property
    def memory_limit(self) -> float:
        """The bytes that the whole call may use."""
        return self._config.memory_bytes

    def report(
        self,
        *,
        lambda2: float | None = None,
        upper_bound: float | None = None,
        best: Selection | Floats | None = None,
        certificate: Certificate | None = None,
    ) -> None:
        """Tell of progress. The figures are estimates, for the history alone.

        After Ctrl-C, the core checks and uses the last ``best`` (a selection, or fractional
        weights) and the last ``certificate``.
        """
        self._journal.report(lambda2, upper_bound, best, certificate)

    def note(self, text: str) -> None:
        """Tell the user something, once, in the result's notes."""
        self._journal.note(text)

    def component(self, interface: type[C], name: str, **options: Any) -> C:
        """Another registered component, built with these options."""
        return self._config.registry.build(interface, name, options)

    def record_choice(self, component: Component, **options: str) -> None:
        """Record in the result's config that an ``auto`` component handed work to this one, or
        what this one made of its own ``auto`` options.
        """
        self._journal.record_choice(component, options)

    def aside(self) -> "Context":
        """A context for a side problem: its reports and notes are dropped."""
        journal = self._journal.aside(self._journal.upper_bound)
        return Context(self._config, self.rng, journal)

    def spawn(self, count: int) -> list["Context"]:
        """Contexts with independent random streams, one for each thread."""
        return [Context(self._config, rng, self._journal) for rng in self.rng.spawn(count)]
