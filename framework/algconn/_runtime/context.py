"""The core's implementation of the context that components receive."""

import math
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import attrs
import numpy as np

from algconn._interfaces.component import Component
from algconn._interfaces.context import Context
from algconn._interfaces.linear_algebra import PreparedSolver
from algconn._model.arrays import Floats
from algconn._model.certificate import Certificate
from algconn._model.edges import Laplacian
from algconn._model.selection import Selection
from algconn._runtime.clock import Clock
from algconn._runtime.resolved_config import Config
from algconn._runtime.run_log import Callback, RunLog

C = TypeVar("C", bound=Component)
A = TypeVar("A", bound=Hashable)
T = TypeVar("T")


@attrs.define(eq=False, slots=False)
class RunContext(Context):
    """A context over a resolved config. ``Context`` documents the methods that components use.

    Attributes
    ----------
    target
        The λ₂ that this run has to reach, if it is one probe of the search for a target.
    """

    config: Config
    rng: np.random.Generator
    log: RunLog
    target: float | None = None
    _current_bound: Callable[[], float] = lambda: math.inf
    _cache: dict[Hashable, Any] = attrs.field(factory=dict)
    _prepared: PreparedSolver | None = attrs.field(default=None, init=False)

    def __attrs_post_init__(self) -> None:
        components = self.config.components
        self.laplacian_solver = components["laplacian_solver"]
        self.projection = components["projection"]
        self.oracle = components["oracle"]
        self.sdp_solver = components["sdp_solver"]
        self.sparsifier = components["sparsifier"]
        self.refiner = components["refiner"]
        self.polisher = components["polisher"]

    def with_bound(self, current_bound: Callable[[], float]) -> "RunContext":
        """Return a copy whose ``good_enough`` follows the bound that this function gives."""
        return attrs.evolve(self, current_bound=current_bound)

    @property
    def expired(self) -> bool:
        return self.log.clock.expired

    @property
    def good_enough(self) -> float:
        bound = self._current_bound()
        if self.target is None:
            return bound * (1 - self.config.gap_tolerance)
        return min(bound, self.target)

    @property
    def memory_limit(self) -> float:
        return self.config.memory_bytes

    @property
    def last_factor_work(self) -> float:
        """The ``factor_work`` of the solver that ``prepare`` last gave, as far as it is known."""
        return math.inf if self._prepared is None else self._prepared.factor_work

    def prepare(self, laplacian: Laplacian) -> PreparedSolver:
        if self._prepared is None or not _is_same_graph(self._prepared.laplacian, laplacian):
            # Free the old solver's memory before the new one needs it.
            self._prepared = None
            self._prepared = self.laplacian_solver.prepare(laplacian, self)
        return self._prepared

    def cached(self, build: Callable[[A], T], argument: A) -> T:
        key = (build, argument)
        if key not in self._cache:
            # If two threads build it at once, both get the result that was stored first.
            self._cache.setdefault(key, build(argument))
        return self._cache[key]

    def report(
        self,
        *,
        lambda2: float | None = None,
        upper_bound: float | None = None,
        best: Selection | Floats | None = None,
        certificate: Certificate | None = None,
    ) -> None:
        self.log.clock.end_step()
        self.log.report(lambda2, upper_bound, best, certificate)

    def note(self, text: str) -> None:
        self.log.note(text)

    def component(self, interface: type[C], name: str, **options: Any) -> C:
        component = self.config.registry.build(interface, name, options)
        for note in self.config.registry.replacement_notes([type(component)]):
            self.log.note(note)
        return component

    def record_choice(self, component: Component, **options: str) -> None:
        self.log.record_choice(component, options)

    def aside(self) -> "RunContext":
        return attrs.evolve(self, log=self.log.for_subproblem(), target=None)

    def spawn(self, count: int) -> list[Context]:
        return [attrs.evolve(self, rng=rng) for rng in self.rng.spawn(count)]


def _is_same_graph(first: Laplacian, second: Laplacian) -> bool:
    """Whether two Laplacians have the same edges in the same order."""
    if first is second:
        return True
    return (
        first.nodes == second.nodes
        and np.array_equal(first.edges.u, second.edges.u)
        and np.array_equal(first.edges.v, second.edges.v)
        and np.array_equal(first.edges.weight, second.edges.weight)
    )


def new_context(
    config: Config,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> RunContext:
    """Return a context with a log of its own, whose clock starts now."""
    return RunContext(config, np.random.default_rng(seed), RunLog(Clock(time_limit), callback))
