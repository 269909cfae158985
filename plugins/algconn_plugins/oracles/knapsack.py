"""The oracle for a budget of costs, with or without a count."""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import (
    Certificate,
    Context,
    Embedding,
    Floats,
    Oracle,
    Problem,
    Response,
    Selection,
)

# Each step moves to where two pieces of a convex, piecewise linear function meet. A dozen is usual.
_MOST_STEPS, _SAME = 200, 1e-13


@attrs.frozen
class Knapsack(Oracle):
    """The fractional knapsack, solved by finding the price of money at which it is full."""

    name: ClassVar[str] = "knapsack"
    supports: ClassVar[frozenset[str]] = frozenset({"costs"})

    def respond(self, problem: Problem, embedding: Embedding, context: Context) -> Response:
        scores, costs, budget = embedding.scores, problem.candidates.cost, problem.budget
        if costs is None or budget is None:
            return context.component(Oracle, "top-k").respond(problem, embedding, context)
        shares, price = _filled(scores, costs, budget, problem.most_links)
        used = np.flatnonzero(shares)
        return Response(
            Selection(used, shares[used]), Certificate(embedding.vectors, prices=[price])
        )


def _filled(scores: Floats, costs: Floats, budget: float, count: int) -> tuple[Floats, float]:
    """A mixture of two choices that are both best at one price: one too dear, and one not."""

    def best(surplus: Floats) -> Floats:
        shares = np.zeros(len(scores))
        shares[np.argpartition(-surplus, count - 1)[:count]] = 1
        return shares * (surplus > 0)

    dear, cheap, price = best(scores), best(scores * (costs == 0)), 0.0
    if dear @ costs <= budget:
        return dear, price
    for _ in range(_MOST_STEPS):
        price = max(float((dear - cheap) @ scores / ((dear - cheap) @ costs)), 0.0)
        between = best(surplus := scores - price * costs)
        if (between - cheap) @ surplus <= _SAME * (dear @ scores):
            break
        dear, cheap = (between, cheap) if between @ costs > budget else (dear, between)
    return cheap + (dear - cheap) * (budget - cheap @ costs) / ((dear - cheap) @ costs), price
