"""λ₂ by SciPy alone, so that no solver scores its own answer."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator, eigsh, splu

import algconn
from benchmarks.peers.fiedler_greedy import SUPERLU

_AGREEMENT = 1e-7


def adjacency(nodes: int, edges: Iterable[Sequence[float]]) -> sp.csr_array:
    """The symmetric matrix of ``(u, v, weight)`` rows on the nodes 0 … n − 1."""
    u, v, weight = np.array(list(edges), dtype=float).reshape(-1, 3).T
    half = sp.csr_array((weight, (u.astype(np.int32), v.astype(np.int32))), shape=(nodes, nodes))
    return half + half.T


def checked(value: float, result: algconn.Augmentation, k: int) -> float:
    """The scorer's value, if the result is within its budget and reports the same."""
    if len(result.edges) > k or not math.isclose(value, result.lambda2, rel_tol=_AGREEMENT):
        raise SystemExit(f"the scorer gives {value}, against {result}")
    return value


def by_factor(graph: sp.csr_array) -> float:
    """ARPACK on SuperLU, with one node grounded."""
    if connected_components(graph > 0, directed=False)[0] > 1:
        return 0.0
    factor = splu(sp.csc_array(laplacian(graph))[1:, 1:], **SUPERLU)

    def pseudoinverse(vector: np.ndarray) -> np.ndarray:
        potentials = np.append(0, factor.solve((vector - vector.mean())[1:]))
        return potentials - potentials.mean()

    operator, nodes = LinearOperator(graph.shape, pseudoinverse, dtype=float), graph.shape[0]
    start = np.random.default_rng(0).normal(size=nodes)
    return float(1 / eigsh(operator, 3, v0=start, ncv=min(80, nodes), tol=1e-10)[0].max())
