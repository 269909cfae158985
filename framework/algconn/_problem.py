"""The problem that components see: numbered nodes, a base graph, candidates and a budget."""

from functools import cached_property

import attrs
import numpy as np

from algconn._edges import (
    Edges,
    Floats,
    Ints,
    Laplacian,
    frozen_floats,
    frozen_ints,
    spanning_forest,
)


@attrs.frozen(eq=False)
class Selection:
    """Some of a problem's candidates, by index, each with a multiplier on its weight.

    The multipliers are 1 unless given, and must be 1 in the answer to a selecting problem.
    """

    indices: Ints = attrs.field(converter=frozen_ints)
    multipliers: Floats = attrs.field(converter=frozen_floats)

    @multipliers.default
    def _ones(self) -> Floats:
        return np.ones(self.indices.shape)

    def __len__(self) -> int:
        return len(self.indices)


@attrs.frozen(eq=False)
class Problem:
    """Maximise λ₂ of L(x) = L_G + Σ x_e w_e b_e b_eᵀ subject to Σ x_e ≤ k.

    Each x_e is 0 or 1; if ``fractional``, the answer asked for is the relaxation's, 0 ≤ x_e ≤ 1.
    All weights are positive, and there are no loops. The core settles the trivial cases itself,
    so a component may rely on 0 < k < len(candidates), and on some feasible x connecting the graph.
    """

    base: Laplacian
    candidates: Edges
    k: int
    fractional: bool = False

    @property
    def nodes(self) -> int:
        """n, the number of nodes."""
        return self.base.nodes

    @property
    def features(self) -> frozenset[str]:
        """What this problem asks beyond a count of listed candidates; see ``Component.supports``.

        Every problem that can be stated today asks nothing more.
        """
        return frozenset()

    def laplacian(self, choice: Selection | Floats) -> Laplacian:
        """L(x), for a selection or for one multiplier per candidate. Base edges come first."""
        if isinstance(choice, Selection):
            added = self.candidates.take(choice.indices).scaled(choice.multipliers)
        else:
            added = self.candidates.scaled(choice)
        return Laplacian(self.nodes, self.base.edges + added)

    @cached_property
    def _base_components(self) -> tuple[int, Ints]:
        return self.base.components()

    @property
    def links_needed(self) -> int:
        """The fewest links that can connect the base graph."""
        return self._base_components[0] - 1

    def joining_links(self, priority: Floats) -> Ints:
        """Candidates that join the base's components with no cycle, highest priority first."""
        count, component = self._base_components
        if count == 1:
            return np.empty(0, dtype=np.int64)
        ends = component[self.candidates.u], component[self.candidates.v]
        return spanning_forest(count, *ends, priority)

    def select(self, priority: Floats, *, preferring: Ints | None = None) -> Selection:
        """The k candidates of greatest total priority among those sets that connect the graph.

        The candidates in ``preferring`` rank above all others.
        """
        boosted = np.array(priority, dtype=np.float64)
        if preferring is not None:
            boosted /= np.abs(boosted).max() or 1.0
            boosted[preferring] += 3
        boosted[self.joining_links(boosted)[: self.k]] = np.inf
        return Selection(np.sort(np.argsort(-boosted, kind="stable")[: self.k]))
