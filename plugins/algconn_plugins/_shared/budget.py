"""Feasible fractional weights: even ones, or fitted to any non-negative demand."""

import numpy as np

from algconn.plugin import Floats, Problem

# No weight falls below this share of the mean: a multiplicative update cannot leave 0.
_FLOOR = 1e-9


def even_weights(problem: Problem) -> Floats:
    """The budget spread equally over the candidates."""
    count = len(problem.candidates)
    return np.full(count, problem.k / max(count, 1))


def fit_budget(demand: Floats, k: int) -> Floats:
    """min(1, c·demand) with c such that the sum is k, and no entry below the floor."""
    floor = _FLOOR * k / len(demand)
    # The small term spreads what is left of the budget when fewer than k links are in demand.
    demand = demand / max(demand.max(), np.finfo(float).tiny) + floor**2
    scale, full = k / demand.sum(), 0
    # Each pass caps at least one more link, and a handful of passes is usual.
    for _ in range(k):
        uncapped = demand * scale < 1
        capped = len(demand) - int(np.count_nonzero(uncapped))
        if capped <= full or capped >= min(k, len(demand)):
            break
        full, scale = capped, (k - capped) / (demand @ uncapped)
    return np.clip(demand * scale, floor, 1)
