"""What a check works with: the component, contexts for it, and ways to fail."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import attrs
import numpy as np

from algconn._config import resolve
from algconn._context import Context
from algconn._counting import counting
from algconn._edges import Floats, Laplacian
from algconn._hooks import PIPELINE_KINDS
from algconn._journal import Journal
from algconn._problem import Problem
from algconn._sources import Source

Call = Callable[[Any, Context], Any]
"""Uses a component, and returns what it gave."""


class Breach(AssertionError):
    """A component has broken its contract."""


@attrs.frozen
class Contract:
    checks: tuple[Callable[["Bench"], None], ...]
    typical: Callable[["Bench"], tuple[Call, Any]]
    """An ordinary use, and the inputs that it hands over."""
    lengthy: Callable[["Bench"], tuple[Call, Any]] | None = None
    """A use that takes longer, if the ordinary one would be over too soon to show a deadline."""
    applies: Callable[["Bench", Callable[..., None]], bool] = lambda bench, check: True


@attrs.frozen(eq=False)
class Bench:
    component: Any
    key: str
    contract: Contract
    samples: tuple[Source, ...]

    def context(
        self, journal: Journal | None = None, counts: Counter[str] | None = None
    ) -> Context:
        """The default pipeline with the component in its place, always from the same seed."""
        is_stage = any(kind.key == self.key for kind in PIPELINE_KINDS)
        config = resolve({self.key: self.component} if is_stage else None)
        config = config if counts is None else counting(config, counts)
        return Context(config, np.random.default_rng(0), journal or Journal())

    def taken(self, problems: Iterable[tuple[str, Problem]]) -> list[tuple[str, Problem]]:
        """Those that the component does not refuse. Refusing all of them is no way to pass."""
        reasons = [(name, each, self.component.refusal(each)) for name, each in problems]
        taken = [(name, problem) for name, problem, reason in reasons if not reason]
        require(taken, f"it refuses every problem of this check: {reasons[0][2]}")
        return taken

    def largest(self, graphs: Iterable[tuple[str, Problem]]) -> Laplacian:
        """The largest that the component takes."""
        return max((each.base for _, each in self.taken(graphs)), key=lambda graph: graph.nodes)


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Breach(otherwise)


def require_close(found: Floats, true: Floats, share: float, what: str) -> None:
    require(np.shape(found) == np.shape(true), f"{what} has the shape {np.shape(found)}")
    error, size = np.linalg.norm(found - true), np.linalg.norm(true)
    require(error <= share * size, f"{what} is off by {error / size:.2g}, and may be by {share:g}")


@contextmanager
def on(name: str) -> Iterator[None]:
    """Says which example an error came from."""
    try:
        yield
    except Exception as error:
        error.add_note(f"on {name}")
        raise
