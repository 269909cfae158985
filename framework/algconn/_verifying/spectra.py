"""Eigenvalues by SciPy's ARPACK and LOBPCG. It shares no iteration with what it checks."""

import math
import warnings
from collections.abc import Callable

import numpy as np
import scipy.sparse as sp

from algconn._edges import Floats, Laplacian
from algconn._errors import ConvergenceError

Operator = Callable[[Floats], Floats]

_RESIDUAL, _SOLVE_RESIDUAL = 1e-8, 1e-11
_BASIS, _RESTARTS, _SOLVE_STEPS = 60, 200, 1000
# A large graph on which plain conjugate gradients converge this quickly has a crowded spectrum.
# Solves gain little there, so LOBPCG works with products alone.
_LARGE, _PROBE_STEPS, _PRODUCT_RESIDUAL, _PRODUCT_STEPS = 5000, 30, 1e-6, 20_000


def lambda2(graph: Laplacian, *, normalized: bool = False) -> float:
    if graph.components()[0] > 1:
        return 0.0
    masses = graph.degrees if normalized else np.ones(graph.nodes)
    if graph.nodes > _LARGE and (value := _by_products(graph, masses)):
        return value
    return 1 / _largest(lambda x: masses * (x - masses @ x / masses.sum()), graph)


def largest_ratio(top: Laplacian, bottom: Laplacian) -> float:
    """The greatest xᵀ top x / xᵀ bottom x."""
    component = bottom.components()[1]
    if (component[top.edges.u] != component[top.edges.v]).any():
        return math.inf
    return _largest(_operator(top), bottom) if len(bottom.edges) else 1.0


def quotient(graph: Laplacian, vector: Floats, *, normalized: bool) -> float:
    """Of the vector's part that is orthogonal to the trivial eigenvector."""
    masses = graph.degrees if normalized else np.ones(graph.nodes)
    # An isolated node is an eigenvector by itself.
    masses = np.where(masses > 0, masses, 1)
    x = vector / np.sqrt(masses)
    x = x - masses @ x / masses.sum()
    mass = masses @ x**2
    return float(graph.edges.scores(x[:, None]).sum() / mass) if mass > 0 else math.inf


def _operator(graph: Laplacian) -> Operator:
    """L, from differences along the edges, where nothing large cancels."""
    edges, rows = graph.edges, np.tile(np.arange(len(graph.edges)), 2)
    entries = np.repeat([1.0, -1.0], len(edges)), (rows, np.append(edges.u, edges.v))
    incidence = sp.csr_array(entries, shape=(len(edges), graph.nodes))
    return lambda x: incidence.T @ (edges.weight * (incidence @ x))


def _largest(top: Operator, graph: Laplacian) -> float:
    """The largest eigenvalue of L⁻¹ top, with one node of each component held at 0."""
    import approx_chol
    from scipy.sparse.linalg import ArpackError, LinearOperator, cg, eigsh

    component, order = graph.components()[1], np.argsort(-graph.degrees, kind="stable")
    grounds = order[np.unique(component[order], return_index=True)[1]]
    free = np.delete(np.arange(graph.nodes), grounds)
    size, scale = len(free), graph.degrees.mean()

    def grounded(operator: Operator, unit: float) -> LinearOperator:
        def apply(x: Floats) -> Floats:
            padded = np.zeros(graph.nodes)
            padded[free] = x.ravel()
            return operator(padded)[free] / unit

        return LinearOperator((size, size), apply, dtype=float)

    energy, start = grounded(_operator(graph), scale), np.random.default_rng(0).normal(size=size)
    try:
        factor = approx_chol.factorize(graph.matrix() / scale, approx_chol.Config(0))
    except ValueError as error:
        raise ConvergenceError(f"the checker could not factor this graph: {error}") from None

    def precondition(currents: Floats) -> Floats:
        currents[grounds] = -np.bincount(component, currents)
        potentials = np.asarray(factor.solve(currents))
        return potentials - potentials[grounds][component]

    def solve(currents: Floats) -> Floats:
        options = {"rtol": _SOLVE_RESIDUAL, "maxiter": _SOLVE_STEPS}
        with np.errstate(all="ignore"):
            return cg(energy, currents, M=grounded(precondition, 1), **options)[0]

    start = solve(start)
    unit = (start @ (grounded(top, 1) @ start)) / (start @ (energy @ start)) or 1.0
    mass = grounded(top, unit)
    if size <= 2:
        vector = max(
            np.linalg.eig(np.column_stack([solve(mass @ x) for x in np.eye(size)]))[1].real.T,
            key=lambda x: (x @ (mass @ x)) / (x @ (energy @ x)),
        )
    else:
        inverse = LinearOperator((size, size), solve, dtype=float)
        options = {"ncv": min(_BASIS, size), "tol": _RESIDUAL, "maxiter": _RESTARTS}
        try:
            vector = eigsh(mass, 1, energy, Minv=inverse, which="LA", v0=start, **options)[1][:, 0]
        except ArpackError as error:
            raise ConvergenceError(f"the checker's eigensolver failed: {error}") from None
    return float((vector @ (mass @ vector)) / (vector @ (energy @ vector)) * unit / scale)


def _by_products(graph: Laplacian, masses: Floats) -> float | None:
    """λ₂, if the graph is well connected and LOBPCG converges."""
    from scipy.sparse.linalg import cg, lobpcg

    scale, noise = graph.degrees.mean(), np.random.default_rng(0).normal(size=graph.nodes)
    matrix, jacobi = graph.matrix() / scale, sp.diags_array(scale / graph.degrees)
    start, unfinished = cg(matrix, noise - noise.mean(), M=jacobi, rtol=1e-3, maxiter=_PROBE_STEPS)
    if unfinished:
        return None
    root = np.sqrt(masses / masses.mean())
    scaled = sp.diags_array(1 / root) @ matrix @ sp.diags_array(1 / root)
    options = {"M": jacobi * root**2, "Y": root[:, None], "maxiter": _PRODUCT_STEPS}
    with warnings.catch_warnings():
        # It only warns when it has not converged.
        warnings.simplefilter("ignore")
        value, vector = lobpcg(
            scaled, start[:, None], largest=False, tol=_PRODUCT_RESIDUAL / 100, **options
        )
    converged = np.linalg.norm(scaled @ vector - value * vector) <= _PRODUCT_RESIDUAL * value[0]
    return float(value[0] * scale / masses.mean()) if converged else None
