"""The core's own measure of the mean effective resistance, 2 tr L⁺ / (n − 1).

- ``exact`` chooses among ``trees``, ``superlu`` and ``star_mesh``, none of which calls a component.
- ``estimate`` calls the config's Laplacian solver, and checks its solutions from the edges.

So a faulty solver can cost time or leave the figure unmeasured, but cannot make it wrong. This
package shares no code with the plugins or with the resistance that ``verify`` computes.
"""

import math

import attrs
import numpy as np

from algconn._certify.resistance.estimate import estimate_trace
from algconn._certify.resistance.exact import try_exact_trace
from algconn._interfaces.context import Context
from algconn._model.edges import Edges, Laplacian

# If the weights are spread more widely than this, the complex step could underflow.
_MAX_WEIGHT_RATIO = 1e200


@attrs.frozen
class Resistance:
    """The mean effective resistance over all pairs of nodes.

    ``error`` is absolute. It is 0 if the value is exact but for rounding, and is otherwise a
    standard error plus a bound on the bias.
    """

    value: float
    error: float


def measure_resistance(
    laplacian: Laplacian,
    lambda2: float,
    context: Context,
    *,
    factor_work: float,
    is_required: bool,
    seed: int,
) -> Resistance | None:
    """Compute the mean effective resistance, or return None if there is no trustworthy figure.

    ``lambda2`` is the core's λ₂ of this graph or a lower bound on it, and 0 if it is disconnected.
    ``factor_work`` is the sum of the squared column counts of a minimum-degree Cholesky factor of
    this graph or a supergraph, or infinity. It only decides what is affordable.

    Unless the figure ``is_required``, it is measured only where an exact one is cheap. An estimate
    draws its probes from ``seed`` alone, so two graphs on the same nodes get the same ones.
    """
    if not lambda2 > 0:
        return None
    pairs_per_node = (laplacian.nodes - 1) / 2
    # Whatever overflows or cancels is caught by a check, or by the last test here.
    with np.errstate(all="ignore"):
        trace = _try_exact_at_unit_scale(laplacian, context, factor_work, is_required)
        error = 0.0
        if trace is None and is_required:
            estimate = estimate_trace(laplacian, lambda2, context, seed)
            if estimate is not None:
                trace, error = estimate
    if trace is None or not 0 < trace / pairs_per_node < math.inf:
        return None
    return Resistance(trace / pairs_per_node, error / pairs_per_node)


def _try_exact_at_unit_scale(
    laplacian: Laplacian, context: Context, factor_work: float, is_required: bool
) -> float | None:
    """Compute tr L⁺ from the edges that carry current, with their weights scaled to at most 1."""
    edges = laplacian.edges
    carries_current = (edges.weight > 0) & (edges.u != edges.v)
    if not carries_current.all():
        edges = edges.take(carries_current)
    scale = float(edges.weight.max())
    if scale / edges.weight.min() > _MAX_WEIGHT_RATIO:
        return None
    graph = Laplacian(laplacian.nodes, Edges(edges.u, edges.v, edges.weight / scale))
    trace = try_exact_trace(graph, context, factor_work, is_required)
    return None if trace is None else trace / scale
