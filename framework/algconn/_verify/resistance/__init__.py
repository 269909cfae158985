"""Checks a result's mean effective resistances, and the share of λ₂ that was given up for them.

The mean is 2 tr L⁺ / (n − 1). ``inversion`` computes that trace where it is affordable, and
``sampling`` brackets it elsewhere. They share no code with the core's measure or with any plugin.
"""

import math
from typing import TypeGuard

from algconn._model.edges import Laplacian
from algconn._verify.check import EIGENVALUE_TOLERANCE, ROUNDING_TOLERANCE, Check
from algconn._verify.resistance.inversion import try_selected_inversion
from algconn._verify.resistance.sampling import bracket_trace
from algconn._verify.stored import Document

# The relative difference that is allowed between two exact figures.
_EXACT_TOLERANCE = 1e-7
# An estimate may be off by this many times its stated error. A true one from few, skewed samples
# has far heavier tails than a normal variable.
_STANDARD_ERRORS = 8
# The share of λ₂ that each named value of the config's ``trade`` may give up.
_NAMED_TRADES = {"auto": 0.001, "none": 0.0}


def check_resistance(document: Document, key: str, graph: Laplacian, lambda2: float) -> Check:
    """Check the figure under this key, and its error, for a graph with the checker's own λ₂."""
    stated = document[key]
    error = document.get(f"{key}_error")
    if stated is None:
        if error is not None:
            return Check(key, False, f"there is no figure, so its error cannot be {error!r:.40}")
        return Check(key, True, "the graph is disconnected" if lambda2 == 0 else "not measured")
    if not (_is_finite_number(stated) and stated > 0):
        return Check(key, False, f"it must be a positive number or null, not {stated!r:.40}")
    if not (_is_finite_number(error) and error >= 0):
        return Check(key, False, f"its error must be a number of at least 0, not {error!r:.40}")
    if lambda2 == 0:
        return Check(key, False, f"the graph is disconnected, so it must be null, not {stated:.9g}")

    low, high, found = _recompute(graph, lambda2)
    allowance = _STANDARD_ERRORS * error
    if not low - allowance <= stated <= high + allowance:
        claim = f"{stated:.9g} ± {error:.2g}" if error > 0 else f"{stated:.9g}"
        return Check(key, False, f"{found}, not {claim}")
    if error > 0:
        found += f"; the estimate agrees within {_STANDARD_ERRORS} times its error of {error:.2g}"
    return Check(key, True, found)


def check_given_up(document: Document) -> Check:
    """Check that the config allows the share of λ₂ given up, and that the bound does too."""
    key = "lambda2_given_up"
    share = document[key]
    if not (_is_finite_number(share) and 0 <= share < 1):
        return Check(key, False, f"it must be at least 0 and below 1, not {share!r:.40}")
    trade = document["config"].get("trade", "none")
    allowed = _NAMED_TRADES.get(trade) if isinstance(trade, str) else trade
    if not _is_finite_number(allowed):
        return Check(key, False, f"the trade must be a number, 'auto' or 'none', not {trade!r:.40}")
    if share > allowed + ROUNDING_TOLERANCE:
        return Check(key, False, f"{share:.9g}, but the config's trade allows only {allowed:.9g}")
    found = float(document["lambda2"]) / (1 - share)
    bound = float(document["upper_bound"])
    if found > bound * (1 + EIGENVALUE_TOLERANCE):
        detail = f"the search would have found λ₂ = {found:.9g}, above the bound of {bound:.9g}"
        return Check(key, False, detail)
    return Check(key, True, f"{share:.3g}, where the config's trade allows {allowed:.3g}")


def _recompute(graph: Laplacian, lambda2: float) -> tuple[float, float, str]:
    """Return the least and the greatest mean resistance that can be true, and that in words."""
    # The heaviest edge gets a weight of 1, so that nothing overflows whatever the weights' unit.
    scale = float(graph.edges.weight.max())
    edges = graph.edges.take(graph.edges.weight > 0).scaled(1 / scale)
    scaled = Laplacian(graph.nodes, edges)
    to_mean = 2 / (graph.nodes - 1) / scale

    trace = try_selected_inversion(scaled)
    if trace is not None:
        mean = trace * to_mean
        return mean * (1 - _EXACT_TOLERANCE), mean * (1 + _EXACT_TOLERANCE), f"{mean:.9g}"
    low, high = (bound * to_mean for bound in bracket_trace(scaled, lambda2 / scale))
    return low, high, f"between {low:.4g} and {high:.4g}, by sampling, since the graph is large"


def _is_finite_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
