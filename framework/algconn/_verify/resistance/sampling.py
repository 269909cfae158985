"""The checker's bracket for tr L⁺ on a graph that is too large to invert.

A few low directions are taken out and summed. Let A be what is left of L⁺. For a Gaussian z, the
form zᵀAz has the mean tr A and the variance 2‖A‖², and ‖Az‖² has the mean ‖A‖², in the Frobenius
norm. So the same solves give an estimate and its standard error.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algconn._model.arrays import Floats
from algconn._model.edges import Laplacian
from algconn._verify.eigenvalues import build_operator, compute_approximate_factor

# So many low directions are taken out (empirical).
_DIRECTIONS = 4
# So many probes estimate the rest. Each costs a solve, and few keep the checker quick.
_PROBES = 12
# The bracket reaches this many standard errors each way. In the worst case, where A has rank 1, it
# then misses the trace with a chance of about 2e-7.
_STANDARD_ERRORS = 12
# A solve stops at a residual of this norm. As tr L⁺ ≥ 1/λ₂, its square bounds the relative bias.
_RESIDUAL = 3e-2
# Far more steps than a solve needs. If it stops here, the bracket is only wider.
_MAX_STEPS = 200


class _Solution(NamedTuple):
    """The ``potentials`` x for some currents z, and the range in which they show zᵀL⁺z to lie."""

    potentials: Floats
    low: float
    high: float


def bracket_trace(graph: Laplacian, lambda2: float) -> tuple[float, float]:
    """Return two numbers between which tr L⁺ all but certainly lies, for a connected graph."""
    solve = _build_solver(graph, lambda2)
    rng = np.random.default_rng(0)
    noise = rng.normal(size=(_DIRECTIONS, graph.nodes))
    sketch = [solve(row - row.mean()).potentials for row in noise]
    basis, _ = np.linalg.qr(np.column_stack([np.ones(graph.nodes), *sketch]))

    def project(vector: Floats) -> Floats:
        return vector - basis @ (vector @ basis)

    low = high = squared_norm = 0.0
    for direction in basis.T[1:]:
        solution = solve(direction)
        low += solution.low
        high += solution.high
    for _ in range(_PROBES):
        solution = solve(project(rng.normal(size=graph.nodes)))
        low += solution.low / _PROBES
        high += solution.high / _PROBES
        squared_norm += float((project(solution.potentials) ** 2).sum()) / _PROBES
    margin = _STANDARD_ERRORS * math.sqrt(2 * squared_norm / _PROBES)
    return max(low - margin, 0.0), high + margin


def _build_solver(graph: Laplacian, lambda2: float) -> Callable[[Floats], _Solution]:
    """Build a solver for centred currents, by preconditioned conjugate gradients."""
    from scipy.sparse.linalg import LinearOperator, cg

    multiply = build_operator(graph)
    factor = compute_approximate_factor(graph.matrix())

    def precondition(currents: Floats) -> Floats:
        potentials = np.asarray(factor.solve(currents - currents.mean()))
        return potentials - potentials.mean()

    shape = (graph.nodes, graph.nodes)
    laplacian = LinearOperator(shape, multiply, dtype=float)
    preconditioner = LinearOperator(shape, precondition, dtype=float)

    def solve(currents: Floats) -> _Solution:
        with np.errstate(all="ignore"):
            potentials, _ = cg(
                laplacian, currents, M=preconditioner, rtol=0, atol=_RESIDUAL, maxiter=_MAX_STEPS
            )
        if not np.isfinite(potentials).all():
            potentials = np.zeros(graph.nodes)
        # For any x, the form exceeds 2zᵀx − xᵀLx by rᵀL⁺r, where r is the residual.
        residual = currents - multiply(potentials)
        low = float(2 * currents @ potentials - graph.edges.scores(potentials[:, None]).sum())
        return _Solution(potentials, low, low + float(residual @ residual) / lambda2)

    return solve
