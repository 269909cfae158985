"""What the public functions return."""

import enum
from collections.abc import Hashable, Sequence
from functools import cache
from importlib.metadata import version
from platform import python_version
from typing import Any

import attrs

from algconn._certificate import Certificate
from algconn._edges import Floats
from algconn._graph import Link
from algconn._journal import Step

FORMAT_VERSION = 1


class Status(enum.StrEnum):
    """Why a run ended."""

    OPTIMAL = "optimal"
    """The gap is within the config's ``gap_tolerance``."""
    CONVERGED = "converged"
    """The pipeline ran to its end, and a gap remains."""
    ITERATION_LIMIT = "iteration_limit"
    """``relax`` only: the SDP solver stopped short of its tolerance."""
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"
    DISCONNECTED = "disconnected"
    """No feasible choice connects the graph."""
    REJECTED = "rejected"
    """Reserved for a pipeline that declines to answer, as the paper's driver may."""


@attrs.frozen(eq=False, kw_only=True)
class _Report:
    lambda2: float
    nodes: Sequence[Hashable] = attrs.field(repr=False)
    """The labels, in the order of the rows of vectors and certificates."""
    config: dict[str, Any] = attrs.field(repr=False)
    seed: int = attrs.field(repr=False)
    seconds: dict[str, float] = attrs.field(repr=False)
    notes: tuple[str, ...] = attrs.field(repr=False)

    def _document(self, **figures: Any) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "nodes": len(self.nodes),
            "lambda2": self.lambda2,
            **figures,
            "notes": list(self.notes),
            "config": self.config,
            "seed": self.seed,
            "seconds": self.seconds,
            "versions": dict(_versions()),
        }


@attrs.frozen(eq=False, kw_only=True)
class _Bounded(_Report):
    lambda2_before: float
    upper_bound: float
    status: Status
    k: int
    """The budget as a count, and at most the number of candidates."""
    certificate: Certificate = attrs.field(repr=False)
    history: tuple[Step, ...] = attrs.field(repr=False)

    @property
    def gap(self) -> float:
        """1 − λ₂ / upper bound: the share of the bound that is not reached."""
        return 1 - self.lambda2 / self.upper_bound if self.upper_bound > 0 else 0.0

    def _document(self, **figures: Any) -> dict[str, Any]:
        return super()._document(
            lambda2_before=self.lambda2_before,
            upper_bound=self.upper_bound,
            gap=self.gap,
            status=self.status.value,
            k=self.k,
            **figures,
        )


@attrs.frozen(eq=False, kw_only=True)
class Augmentation(_Bounded):
    """The links to add, and a bound on what any other k candidates could reach."""

    edges: list[Link] = attrs.field(repr=False)
    problem: str = "selecting"
    """The problem that the bound is for: at most k candidates, each at its listed weight."""

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return self._document(problem=self.problem, edges=[list(edge) for edge in self.edges])


@attrs.frozen(eq=False, kw_only=True)
class Relaxation(_Bounded):
    """Fractional weights, and a bound on what any weights or any k candidates could reach."""

    weights: Floats = attrs.field(repr=False)
    """One multiplier between 0 and 1 for each of ``candidates``."""
    candidates: list[Link] = attrs.field(repr=False)
    problem: str = "relaxation"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        candidates = [list(edge) for edge in self.candidates]
        return self._document(
            problem=self.problem, candidates=candidates, weights=self.weights.tolist()
        )


@attrs.frozen(eq=False, kw_only=True)
class Connectivity(_Report):
    """A graph's λ₂, which is exactly 0 if it has several components."""

    vector: Floats = attrs.field(repr=False)
    """A centred unit eigenvector of λ₂."""
    edge_count: int
    components: int

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return self._document(edge_count=self.edge_count, components=self.components)


@cache
def _versions() -> dict[str, str]:
    packages = ("algconn", "numpy", "scipy", "numba")
    return {"python": python_version()} | {package: version(package) for package in packages}
