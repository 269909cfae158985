"""The dual side of an SDP solver: asking the oracle, and keeping the best certificate."""

import math

import numpy as np

from algconn.plugin import Certificate, Context, Embedding, Floats, Problem, Selection
from algconn_plugins._shared.blocks import differences, row_dots


class BestBound:
    """The lowest dual bound seen, and its certificate."""

    def __init__(self, problem: Problem, context: Context, tolerance: float) -> None:
        self._problem, self._context, self._tolerance = problem, context, tolerance
        self.value = math.inf
        self.certificate: Certificate | None = None

    def is_reached(self, lambda2: float) -> bool:
        """Whether this λ₂ is within the tolerance of the bound."""
        return self.value <= lambda2 * (1 + self._tolerance)

    def ask(self, vectors: Floats) -> Selection | None:
        """The oracle's selection for the embedding by these centred vectors."""
        problem = self._problem
        vectors = vectors / np.linalg.norm(vectors)
        rows = differences(problem.candidates, vectors)
        scores = row_dots(rows, rows)
        response = self._context.oracle.respond(problem, Embedding(vectors, scores), self._context)
        if (best := response.selection) is None:
            value = response.certificate.bound(problem)
        else:
            rows = differences(problem.base.edges, vectors)
            value = float(np.vdot(rows, rows) + scores[best.indices] @ best.multipliers)
        if value < self.value:
            self.value, self.certificate = value, response.certificate
        return best
