"""Rough estimates from one solve with a few random columns, which only rank links."""

import numpy as np

from algconn.plugin import Edges, Floats, Ints, PreparedSolver
from algconn_plugins._kernels import LANES
from algconn_plugins._kernels import linalg as kernels
from algconn_plugins._linalg.blocks import differences, row_dots

PROBES = LANES
"""An estimate comes from this many random columns, so its error is about a half."""
PROBE_TOLERANCE = 1e-3
"""Those columns need only a rough solve."""
_BITS_PER_BYTE = 8


def draw_signs(rows: int, rng: np.random.Generator) -> Floats:
    """Draw ±1 for each row and probe, from the bits of random bytes, which is the quickest way."""
    shape = (rows, PROBES // _BITS_PER_BYTE)
    random_bytes = rng.integers(2**_BITS_PER_BYTE, size=shape, dtype=np.uint8)
    return np.unpackbits(random_bytes, axis=1) * 2.0 - 1.0


def estimate_resistance_terms(
    solver: PreparedSolver, links: Edges, selected: Ints, rng: np.random.Generator
) -> Floats:
    """Estimate K_ee for each unselected link, and 1 − K_ee for each selected one.

    ``selected`` has the positions in ``links`` of the last edges of the solver's graph.
    """
    edges = solver.laplacian.edges
    signs = draw_signs(len(edges), rng)
    # A current of ±√w across every edge has the covariance L, so its potentials have L⁺.
    currents = np.zeros((solver.laplacian.nodes, PROBES))
    kernels.edges.inject(edges.u, edges.v, edges.weight, signs, currents)
    samples = differences(links, solver.solve(currents, PROBE_TOLERANCE))
    # Subtracting a selected link's own signs turns the variance K_ee into 1 − K_ee, with no
    # cancellation.
    samples[selected] -= signs[len(edges) - len(selected) :]
    return row_dots(samples, samples) / PROBES
