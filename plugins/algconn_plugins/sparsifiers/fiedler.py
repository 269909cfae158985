"""Ghosh and Boyd's greedy heuristic."""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import Context, Fractional, Problem, Selection, Sparsifier

# Vectors beside the Fiedler vector, since the next one is usually among them.
_BLOCK = 4


@attrs.frozen
class Fiedler(Sparsifier):
    """Adds, one at a time, the link that a fresh Fiedler vector stretches most."""

    name: ClassVar[str] = "fiedler"

    def sparsify(self, problem: Problem, fractional: Fractional, context: Context) -> Selection:
        scores = fractional.weights * problem.candidates.weight
        chosen, vectors = problem.joining_links(scores), None
        while len(chosen) < problem.k:
            solver = context.laplacian_solver.prepare(problem.laplacian(Selection(chosen)), context)
            vectors = context.projection.lowest(solver, _BLOCK, context, start=vectors).vectors
            scores = problem.candidates.scores(vectors[:, :1])
            scores[chosen] = -1
            count = problem.k - len(chosen) if context.expired else 1
            chosen = np.append(chosen, np.argpartition(-scores, count - 1)[:count])
        return Selection(chosen)
