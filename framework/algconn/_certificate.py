"""Certificates: evidence from which an upper bound on λ₂ follows without trusting anyone."""

import math
from typing import Literal

import attrs
import numpy as np

from algconn._edges import Floats, frozen_floats
from algconn._problem import Problem

# Bounds are raised by this share, which is far above the rounding error of their own sums.
_ROUNDING_MARGIN = 1e-10
# Interlacing needs a subspace of full dimension: a worse-conditioned basis proves nothing.
_WORST_CONDITION = 1e4


@attrs.frozen(eq=False)
class Certificate:
    """Evidence for a bound. It holds no figure: ``bound`` derives one from it and the problem.

    ``dual``
        Any n×r matrix F. With its columns centred, no feasible x has λ₂ above
        (tr FᵀL_G F + the k largest w_e‖F_u − F_v‖²) / ‖F‖². When reweighting, k times the
        largest stands for the k largest. Among unlisted pairs, k times an overestimate does.
    ``interlacing``
        An n×(K+1) matrix, where K links may be added. Its centred span holds a vector that they do
        not stretch, so λ₂ is at most the largest Rayleigh quotient of L_G there, whatever their
        weights. It does not bound the relaxation.
    ``components``
        No vectors. The budget or the candidates cannot connect the graph, so λ₂ is 0.
    """

    vectors: Floats = attrs.field(converter=frozen_floats, repr=lambda array: str(array.shape))
    kind: Literal["dual", "interlacing", "components"] = "dual"

    def bound(self, problem: Problem) -> float:
        """What this evidence proves about the problem: infinity if it proves nothing."""
        if self.kind == "components":
            return 0.0 if cannot_connect(problem) else math.inf
        vectors = _centred(self.vectors, problem.nodes)
        if vectors is None:
            return math.inf
        check = {"dual": _dual_bound, "interlacing": _interlacing_bound}.get(self.kind)
        return check(vectors, problem) * (1 + _ROUNDING_MARGIN) if check else math.inf


def cannot_connect(problem: Problem) -> bool:
    """Whether every feasible choice leaves the graph in pieces."""
    if problem.links_needed == 0:
        return False
    # Fractions of all the candidates fit in any positive budget.
    if problem.most_links < (1 if problem.fractional else problem.links_needed):
        return True
    return len(problem.joining_links(problem.candidates.weight)) < problem.links_needed


def _centred(vectors: Floats, nodes: int) -> Floats | None:
    """The vectors, centred and scaled to a largest entry of 1; None if nothing is left."""
    if vectors.ndim != 2 or len(vectors) != nodes or not np.isfinite(vectors).all():
        return None
    # Twice: what is left of a nearly constant column after one pass is not centred itself.
    for _ in range(2):
        largest = np.abs(vectors).max(initial=0.0)
        if largest == 0:
            return None
        vectors = vectors / largest
        vectors -= vectors[0].copy()
        vectors -= vectors.mean(axis=0)
    return vectors if vectors.any() else None


def _dual_bound(vectors: Floats, problem: Problem) -> float:
    scores = np.sort(problem.candidates.scores(vectors))[::-1]
    if problem.pairs is not None and problem.most_links:
        added = problem.k * problem.pairs.largest_score(vectors)
    elif problem.reweight and problem.most_links:
        added = problem.k * scores[0]
    else:
        added = scores[: problem.most_links].sum()
    energy = problem.base.edges.scores(vectors).sum() + added
    return float(energy / np.square(vectors).sum())


def _interlacing_bound(vectors: Floats, problem: Problem) -> float:
    if problem.fractional or not problem.most_links < vectors.shape[1] < problem.nodes:
        return math.inf
    basis, singular_values, _ = np.linalg.svd(vectors, full_matrices=False)
    if singular_values[-1] * _WORST_CONDITION < singular_values[0]:
        return math.inf
    differences = problem.base.edges.differences(basis)
    return float(np.linalg.eigvalsh(differences.T @ differences)[-1])
