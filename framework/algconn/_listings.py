"""The rules that turn listed edges into a graph's: on weights, loops, zeros and repeats."""

from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np

from algconn._edges import Edges, Ints
from algconn._errors import InputError, counted, unknown
from algconn._sources import Listing

Repeats: TypeAlias = Literal["sum", "max"]

# Squares and products of weights must stay within double precision.
_LIGHTEST, _HEAVIEST = 1e-100, 1e100


@attrs.frozen
class Listed:
    """A listing, and what messages call its source."""

    listing: Listing
    name: str

    def place(self, edge: int) -> str:
        """Where an edge stands: its line, or else its ends."""
        if self.listing.lines is not None:
            return f"{self.name}, line {self.listing.lines[edge]}"
        labels, edges = self.listing.labels, self.listing.edges
        return f"{self.name}, edge ({labels[edges.u[edge]]!r}, {labels[edges.v[edge]]!r})"

    def usable(self, notes: list[str]) -> Ints:
        """The edges that are neither loops nor of weight zero. Raises on a bad weight."""
        edges = self.listing.edges
        weight, ends = edges.weight, np.concatenate([edges.u, edges.v])
        if ((ends < 0) | (ends >= len(self.listing.labels))).any():
            raise InputError(f"{self.name}: an edge ends at a node that has no label")
        in_range = (weight == 0) | ((weight >= _LIGHTEST) & (weight <= _HEAVIEST))
        if not in_range.all():
            edge = int(np.argmin(in_range))
            raise InputError(f"{self.place(edge)}: {_weight_fault(float(weight[edge]))}")
        loops = edges.u == edges.v
        zeros = ~loops & (weight == 0)
        for dropped, noun in ((loops, "self-loop"), (zeros, "zero-weight edge")):
            if dropped.any():
                notes.append(f"{self.name}: dropped {counted(int(dropped.sum()), noun)}")
        return np.flatnonzero(~loops & ~zeros)

    def as_base(self, rows: Ints, repeats: Repeats | None, notes: list[str]) -> Edges:
        """These rows as base edges: a pair that stands again with the same weight is one edge."""
        if repeats is not None and repeats not in get_args(Repeats):
            raise InputError(unknown("rule for repeats", repeats, get_args(Repeats)))
        edges = self.listing.edges.take(rows)
        if self.listing.parallel:
            return edges
        _, first, pair = np.unique(self._pairs(edges), return_index=True, return_inverse=True)
        if len(first) == len(edges):
            return edges
        weight = np.zeros(len(first))
        (np.add if repeats == "sum" else np.maximum).at(weight, pair, edges.weight)
        differing = np.flatnonzero(edges.weight != edges.weight[first[pair]])
        if repeats is None and len(differing):
            again = differing[0]
            raise InputError(
                f"{self.place(rows[again])}: this pair has weight {edges.weight[again]:g}, but "
                f"stood before with {edges.weight[first[pair[again]]]:g}; settle it with "
                "--repeats sum or --repeats max (in Python, read_graph's repeats=)"
            )
        notes.append(f"{self.name}: merged {counted(len(edges) - len(first), 'repeated edge')}")
        return Edges(edges.u[first], edges.v[first], weight).take(np.argsort(first))

    def as_candidates(self, rows: Ints, notes: list[str]) -> Edges:
        """These rows as candidates: each is a link of its own, unless all stand both ways."""
        edges = self.listing.edges.take(rows)
        if self.listing.parallel or not len(edges):
            return edges
        pairs, forward = self._pairs(edges), edges.u < edges.v
        if 2 * forward.sum() == len(edges):
            ahead, back = (
                side[np.lexsort((edges.weight[side], pairs[side]))]
                for side in (np.flatnonzero(forward), np.flatnonzero(~forward))
            )
            if ((pairs[ahead] == pairs[back]) & (edges.weight[ahead] == edges.weight[back])).all():
                notes.append(f"{self.name}: every candidate stands both ways, and counts once")
                return edges.take(np.sort(np.minimum(ahead, back)))
        if repeated := len(edges) - len(np.unique(pairs)):
            notes.append(f"{self.name}: kept {counted(repeated, 'parallel candidate')}")
        return edges

    def _pairs(self, edges: Edges) -> Ints:
        """One number for each unordered pair of nodes."""
        nodes = len(self.listing.labels)
        return np.minimum(edges.u, edges.v) * nodes + np.maximum(edges.u, edges.v)


def _weight_fault(weight: float) -> str:
    if np.isnan(weight):
        return "the weight is NaN"
    if np.isinf(weight):
        return "the weight is infinite"
    if weight < 0:
        return f"the weight {weight:g} is negative"
    return f"the weight {weight:g} is outside {_LIGHTEST:g} to {_HEAVIEST:g}; rescale the weights"
