"""The checker's own eigensolvers, built on SciPy's ARPACK and LOBPCG.

They share no iteration with the core's eigensolver or with any plugin's, so that a fault there
cannot confirm itself here. Keep it that way, even where the code looks alike.

λ₂ is the lowest nonzero eigenvalue of L x = λ M x. The diagonal matrix M holds the nodes' *masses*:
their degrees for the normalised Laplacian, and otherwise ones. To *ground* a node is to hold its
entry at 0. With one grounded node in each component, L is positive definite on the other nodes.

SciPy's solvers and approx_chol are imported where they are used, to keep start-up quick.
"""

import math
import re
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from algconn._model.arrays import Floats, Ints
from algconn._model.edges import Laplacian
from algconn._support.errors import ConvergenceError
from algconn._support.quiet import ignore_user_warnings

Operator = Callable[[Floats], Floats]

# ARPACK's relative residual, well below the tolerance of the checks.
_ARPACK_TOLERANCE = 1e-8
# The size of its Lanczos basis. Empirical.
_ARPACK_BASIS = 60
# Empirical.
_ARPACK_MAX_RESTARTS = 200
# A problem with fewer unknowns is too small for ARPACK, and is solved densely.
_ARPACK_MIN_SIZE = 3
# ARPACK takes its linear solves to be exact, so they go far below its own tolerance.
_SOLVE_TOLERANCE = 1e-11
# Empirical.
_SOLVE_MAX_STEPS = 1000

# Above this many nodes, ARPACK's accurate solves take too long, and LOBPCG is tried first.
_LOBPCG_ABOVE_NODES = 5000
# LOBPCG's value is accepted at this relative residual.
_LOBPCG_TOLERANCE = 1e-6
# It aims this many times lower, because its tolerance is set from a rough overestimate of λ₂.
_LOBPCG_MARGIN = 10
# The steps that give that rough value. Empirical.
_ROUGH_STEPS = 15
# The most steps with an approximate Cholesky factor as the preconditioner. Empirical.
_MAX_STEPS_WITH_FACTOR = 500
# The most steps with the Jacobi preconditioner, whose steps are cheap but many. Empirical.
_MAX_STEPS_WITH_JACOBI = 20_000
# If conjugate gradients with the Jacobi preconditioner reach this residual in the probe, the graph
# is well conditioned, its spectrum is clustered, and LOBPCG needs no factor. Empirical.
_PROBE_TOLERANCE = 1e-3
# The steps of that probe. Empirical.
_PROBE_STEPS = 30


def compute_lambda2(graph: Laplacian, *, normalized: bool = False) -> float:
    """Compute λ₂, which is exactly 0 if the graph is disconnected."""
    if graph.components()[0] > 1:
        return 0.0
    masses = _masses(graph, normalized)
    if graph.nodes > _LOBPCG_ABOVE_NODES:
        value = _try_lobpcg(graph, masses)
        if value is not None:
            return value

    def apply_centred_masses(x: Floats) -> Floats:
        return masses * (x - masses @ x / masses.sum())

    return 1 / _compute_largest_eigenvalue(apply_centred_masses, graph)


def compute_largest_ratio(top: Laplacian, bottom: Laplacian) -> float:
    """Compute the maximum over x of (xᵀ top x) / (xᵀ bottom x)."""
    _, component = bottom.components()
    joins_components = component[top.edges.u] != component[top.edges.v]
    if joins_components.any():
        return math.inf
    if len(bottom.edges) == 0:
        return 1.0
    return _compute_largest_eigenvalue(build_operator(top), bottom)


def compute_rayleigh_quotient(graph: Laplacian, vector: Floats, *, normalized: bool) -> float:
    """Compute the Rayleigh quotient of a vector's part orthogonal to the trivial eigenvector."""
    masses = _masses(graph, normalized)
    # An isolated node has no degree, and is an eigenvector by itself.
    masses = np.where(masses > 0, masses, 1)
    x = vector / np.sqrt(masses)
    x = x - masses @ x / masses.sum()
    squared_norm = masses @ x**2
    if squared_norm > 0:
        return float(graph.edges.scores(x[:, None]).sum() / squared_norm)
    return math.inf


def _masses(graph: Laplacian, normalized: bool) -> Floats:
    return graph.degrees if normalized else np.ones(graph.nodes)


def build_operator(graph: Laplacian) -> Operator:
    """Build x ↦ Lx from the differences along the edges, in which nothing large cancels."""
    edges = graph.edges
    signs = np.repeat([1.0, -1.0], len(edges))
    rows = np.tile(np.arange(len(edges)), 2)
    columns = np.append(edges.u, edges.v)
    incidence = sp.csr_array((signs, (rows, columns)), shape=(len(edges), graph.nodes))
    return lambda x: incidence.T @ (edges.weight * (incidence @ x))


def compute_approximate_factor(matrix: sp.csr_array) -> Any:
    """Compute a randomised Cholesky factor of a Laplacian, whose ``solve`` roughly inverts it."""
    import approx_chol

    try:
        return approx_chol.factorize(matrix, approx_chol.Config(0))
    except ValueError as error:
        raise ConvergenceError(f"the checker could not factor this graph: {error}") from None


@attrs.frozen(eq=False)
class _Grounding:
    """Each node's ``component``, each component's grounded node, and the other, ``free`` nodes."""

    component: Ints
    grounded: Ints
    free: Ints

    def restrict(self, operator: Operator, divisor: float = 1) -> Any:
        """Return the operator on the free nodes alone, divided by a number, for SciPy."""
        from scipy.sparse.linalg import LinearOperator

        def apply(x: Floats) -> Floats:
            padded = np.zeros(len(self.component))
            padded[self.free] = x.ravel()
            return operator(padded)[self.free] / divisor

        size = len(self.free)
        return LinearOperator((size, size), apply, dtype=float)


def _choose_grounding(graph: Laplacian) -> _Grounding:
    """Ground the node of highest degree in each component."""
    _, component = graph.components()
    by_degree = np.argsort(-graph.degrees, kind="stable")
    _, first_of_component = np.unique(component[by_degree], return_index=True)
    grounded = by_degree[first_of_component]
    return _Grounding(component, grounded, np.delete(np.arange(graph.nodes), grounded))


def _build_solver(laplacian: Any, matrix: sp.csr_array, grounding: _Grounding) -> Operator:
    """Build a solver for a grounded ``laplacian``, preconditioned by a factor of its ``matrix``."""
    from scipy.sparse.linalg import cg

    factor = compute_approximate_factor(matrix)

    def precondition(currents: Floats) -> Floats:
        # The factor is of the whole Laplacian, so each component's currents must sum to 0.
        currents[grounding.grounded] = -np.bincount(grounding.component, currents)
        potentials = np.asarray(factor.solve(currents))
        return potentials - potentials[grounding.grounded][grounding.component]

    preconditioner = grounding.restrict(precondition)

    def solve(currents: Floats) -> Floats:
        with np.errstate(all="ignore"):
            potentials, _ = cg(
                laplacian,
                currents,
                M=preconditioner,
                rtol=_SOLVE_TOLERANCE,
                maxiter=_SOLVE_MAX_STEPS,
            )
        return potentials

    return solve


def _compute_largest_eigenvalue(apply_top: Operator, graph: Laplacian) -> float:
    """Compute the largest μ with T x = μ L x on the grounded graph, where ``apply_top`` is T."""
    grounding = _choose_grounding(graph)
    # Both sides are scaled, so that the solvers see numbers near 1 whatever the weights.
    bottom_scale = graph.degrees.mean()
    bottom = grounding.restrict(build_operator(graph), bottom_scale)
    solve = _build_solver(bottom, graph.matrix() / bottom_scale, grounding)
    start = solve(np.random.default_rng(0).normal(size=len(grounding.free)))
    top_scale = _compute_ratio(grounding.restrict(apply_top), bottom, start)
    if top_scale == 0:
        top_scale = 1.0
    top = grounding.restrict(apply_top, top_scale)

    if len(start) < _ARPACK_MIN_SIZE:
        vector = _find_eigenvector_densely(top, bottom, solve)
    else:
        vector = _find_eigenvector_by_arpack(top, bottom, solve, start)
    return float(_compute_ratio(top, bottom, vector) * top_scale / bottom_scale)


def _compute_ratio(top: Any, bottom: Any, x: Floats) -> float:
    return (x @ (top @ x)) / (x @ (bottom @ x))


def _find_eigenvector_densely(top: Any, bottom: Any, solve: Operator) -> Floats:
    matrix = np.column_stack([solve(top @ column) for column in np.eye(top.shape[0])])
    _, eigenvectors = np.linalg.eig(matrix)
    return max(eigenvectors.real.T, key=lambda x: _compute_ratio(top, bottom, x))


def _find_eigenvector_by_arpack(top: Any, bottom: Any, solve: Operator, start: Floats) -> Floats:
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

    try:
        _, eigenvectors = eigsh(
            top,
            k=1,
            M=bottom,
            Minv=LinearOperator(bottom.shape, solve, dtype=float),
            which="LA",
            v0=start,
            ncv=min(_ARPACK_BASIS, len(start)),
            tol=_ARPACK_TOLERANCE,
            maxiter=_ARPACK_MAX_RESTARTS,
        )
    except ArpackError as error:
        raise ConvergenceError(f"the checker's eigensolver failed: {error}") from None
    return eigenvectors[:, 0]


def _try_lobpcg(graph: Laplacian, masses: Floats) -> float | None:
    """Compute λ₂ of a connected graph by LOBPCG, or return None if that does not converge."""
    from scipy.sparse.linalg import cg

    scale = graph.degrees.mean()
    laplacian = graph.matrix() / scale
    jacobi = sp.diags_array(scale / graph.degrees)
    noise = np.random.default_rng(0).normal(size=graph.nodes)
    start, probe_status = cg(
        laplacian, noise - noise.mean(), M=jacobi, rtol=_PROBE_TOLERANCE, maxiter=_PROBE_STEPS
    )
    if probe_status == 0:
        solve = jacobi.dot
        max_steps = _MAX_STEPS_WITH_JACOBI
    else:
        solve = compute_approximate_factor(laplacian).solve
        max_steps = _MAX_STEPS_WITH_FACTOR
    value = _run_lobpcg(laplacian, np.sqrt(masses / masses.mean()), solve, start, max_steps)
    return None if value is None else float(value * scale / masses.mean())


def _run_lobpcg(
    laplacian: sp.csr_array, root_masses: Floats, solve: Operator, start: Floats, max_steps: int
) -> float | None:
    """Compute λ₂ of M^(−½) L M^(−½), where ``solve`` roughly inverts L. None means no success."""
    from scipy.sparse.linalg import lobpcg

    inverse_root = sp.diags_array(1 / root_masses)
    matrix = inverse_root @ laplacian @ inverse_root

    def precondition(column: Floats) -> Floats:
        currents = root_masses * column.ravel()
        return (root_masses * np.asarray(solve(currents - currents.mean())))[:, None]

    value = 0.0
    vector = start[:, None]
    # SciPy warns its caller when it has not converged, but the residual is tested below.
    with ignore_user_warnings(module=re.escape(__name__)), np.errstate(all="ignore"):
        # Its tolerance is absolute, so a short first run finds a rough value to scale it by.
        for steps in (_ROUGH_STEPS, max_steps):
            values, vector = lobpcg(
                matrix,
                vector,
                M=precondition,
                Y=root_masses[:, None],
                tol=max(_LOBPCG_TOLERANCE * value / _LOBPCG_MARGIN, np.finfo(float).eps),
                maxiter=steps,
                largest=False,
            )
            value = values[0]
    residual = np.linalg.norm(matrix @ vector - value * vector)
    return value if residual <= _LOBPCG_TOLERANCE * value else None
