"""tr L⁺ from one complex-step factor by SuperLU, which is quick but subtracts to get its pivots."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from algconn._certify.resistance.complex_step import choose_step, sum_log_derivatives
from algconn._model.arrays import Floats
from algconn._model.edges import Laplacian

# A trace is refused if rounding seems to have changed it by more than this share.
_TOLERANCE = 2e-9
# Supernodes and panels of one column are the quickest where there is little fill (empirical).
_SUPERNODE_COLUMNS = 1


def try_superlu(graph: Laplacian) -> float | None:
    """Compute tr L⁺, or return None if rounding has spoilt the factor.

    The vector b = L_g·1 holds the conductances to the ground, and is known without subtraction.
    The solution of (L_g + ihI)x = b is 1 − ih·L_g⁻¹1. Its imaginary part gives the second term of
    the trace. Its real part is the check: a pivot's rounding error acts as a false conductance to
    the ground, and moves x from 1 by about the relative error that it causes in L_g⁻¹.
    """
    step = choose_step(graph)
    matrix, to_ground = _assemble_grounded(graph, step)
    try:
        factor = splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=_SUPERNODE_COLUMNS,
            panel_size=_SUPERNODE_COLUMNS,
            options={"SymmetricMode": True, "Equil": False},
        )
    except RuntimeError:
        # A pivot has cancelled to zero.
        return None
    grounded_trace = sum_log_derivatives(factor.U.diagonal(), step)
    ones = factor.solve(to_ground.astype(np.complex128))
    trace = grounded_trace + float(ones.imag.sum()) / step / graph.nodes
    rounding = np.abs(ones.real - 1).max() * abs(grounded_trace)
    return trace if rounding < _TOLERANCE * trace else None


def _assemble_grounded(graph: Laplacian, step: float) -> tuple[sp.csc_array, Floats]:
    """Assemble L_g + ihI, and each node's conductance to the ground.

    The node with the most edges is grounded, since it would slow the ordering most. The last node
    takes its number.
    """
    size = graph.nodes - 1
    ground = int(np.argmax(np.bincount(np.concatenate([graph.edges.u, graph.edges.v]))))
    number = np.arange(graph.nodes, dtype=np.int32)
    number[[ground, size]] = size, ground
    u = number[graph.edges.u]
    v = number[graph.edges.v]
    weight = graph.edges.weight

    is_inner = np.maximum(u, v) < size
    to_ground = np.bincount(np.minimum(u, v)[~is_inner], weight[~is_inner], size)
    u, v, weight = u[is_inner], v[is_inner], weight[is_inner]
    diagonal = np.arange(size, dtype=np.int32)
    rows = np.concatenate([u, diagonal, v])
    columns = np.concatenate([v, diagonal, u])
    values = np.concatenate([-weight, graph.degrees[number[:size]] + 1j * step, -weight])
    return sp.csc_array((values, (rows, columns)), shape=(size, size)), to_ground.astype(float)
