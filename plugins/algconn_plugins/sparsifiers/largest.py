"""Nearest rounding."""

from typing import ClassVar

import attrs

from algconn.plugin import Context, Fractional, Problem, Selection, Sparsifier

# Fractional weights this close count as equal, and the heavier link wins.
_TIE = 1e-10


@attrs.frozen
class Largest(Sparsifier):
    """The k candidates of largest fractional weight that connect the graph."""

    name: ClassVar[str] = "largest"

    def sparsify(self, problem: Problem, fractional: Fractional, context: Context) -> Selection:
        weight = problem.candidates.weight
        return problem.select(fractional.weights + _TIE * weight / weight.max())
