"""No refinement."""

from typing import ClassVar

import attrs

from algconn.plugin import Context, Fractional, Problem, Refiner, Selection


@attrs.frozen
class NoRefinement(Refiner):
    """Keeps the sparsifier's selection."""

    name: ClassVar[str] = "none"
    supports: ClassVar[frozenset[str]] = frozenset({"reweighting", "all-pairs"})

    def refine(
        self, problem: Problem, selection: Selection, fractional: Fractional, context: Context
    ) -> Selection:
        return selection
