"""The rules that turn listed edges into a graph's: on weights, loops, zeros and repeats."""

from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np

from algconn._edges import Edges, Floats, Ints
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

    def with_weights(self, weight: Floats) -> "Listed":
        edges = attrs.evolve(self.listing.edges, weight=weight)
        return attrs.evolve(self, listing=attrs.evolve(self.listing, edges=edges))

    def inverted(self) -> "Listed":
        """With each length turned into a strength. A loop is dropped, whatever its length."""
        edges = self.listing.edges
        lengths = np.where(edges.u == edges.v, 1.0, edges.weight)
        self.with_weights(lengths).usable([])
        if not lengths.all():
            place = self.place(int(np.argmin(lengths)))
            raise InputError(f"{place}: a length of 0 cannot be inverted; merge the two nodes")
        return self.with_weights(1 / lengths)

    def usable(self, notes: list[str]) -> Ints:
        """The edges that are neither loops nor of weight zero. Raises on a bad weight."""
        edges = self.listing.edges
        weight = edges.weight
        for ends in (edges.u, edges.v) if len(edges) else ():
            if ends.min() < 0 or ends.max() >= len(self.listing.labels):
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
        edges = self._take(rows)
        if self.listing.parallel:
            return edges
        first, later = repeated(edges, len(self.listing.labels))
        if not len(later):
            return edges
        differing = np.flatnonzero(edges.weight[later] != edges.weight[first])
        if repeats is None and len(differing):
            at = differing[np.argmin(later[differing])]
            raise InputError(
                f"{self.place(rows[later[at]])}: this pair has weight {edges.weight[later[at]]:g}, "
                f"but stood before with {edges.weight[first[at]]:g}; settle it with "
                "--repeats sum or --repeats max (in Python, read_graph's repeats=)"
            )
        notes.append(f"{self.name}: merged {counted(len(later), 'repeated edge')}")
        return merged(edges, first, later, repeats)

    def as_candidates(self, rows: Ints, notes: list[str]) -> Edges:
        """These rows as candidates: each is a link of its own, unless all stand both ways."""
        edges = self._take(rows)
        if self.listing.parallel or not len(edges):
            return edges
        pairs, forward = _pairs(edges, len(self.listing.labels)), edges.u < edges.v
        if 2 * forward.sum() == len(edges):
            ahead, back = (
                side[np.lexsort((edges.weight[side], pairs[side]))]
                for side in (np.flatnonzero(forward), np.flatnonzero(~forward))
            )
            if ((pairs[ahead] == pairs[back]) & (edges.weight[ahead] == edges.weight[back])).all():
                notes.append(f"{self.name}: every candidate stands both ways, and counts once")
                return edges.take(np.sort(np.minimum(ahead, back)))
        if again := len(edges) - len(np.unique(pairs)):
            notes.append(f"{self.name}: kept {counted(again, 'parallel candidate')}")
        return edges

    def _take(self, rows: Ints) -> Edges:
        edges = self.listing.edges
        return edges if len(rows) == len(edges) else edges.take(rows)


def repeated(edges: Edges, nodes: int) -> tuple[Ints, Ints]:
    """For each row whose pair has stood before: the first row with that pair, and the row."""
    pairs, bits = _pairs(edges, nodes), len(edges).bit_length()
    if nodes**2 << bits <= 2**64:
        # Sorting values, with the rows in their low bits, is several times quicker than argsort.
        packed = pairs.view(np.uint64)
        packed <<= bits
        packed |= np.arange(len(edges), dtype=np.uint64)
        packed.sort()
        order, pairs = packed.view(np.int64) & ((1 << bits) - 1), (packed >> bits).view(np.int64)
    else:
        order = np.argsort(pairs, kind="stable")
        pairs = pairs[order]
    again = np.flatnonzero(pairs[1:] == pairs[:-1])
    begins = np.diff(again, prepend=-2) > 1
    return order[again[begins][np.cumsum(begins) - 1]], order[again + 1]


def merged(edges: Edges, first: Ints, later: Ints, repeats: Repeats | None) -> Edges:
    """The edges, with those ``repeated`` rows folded into their first ones."""
    weight, kept = edges.weight.copy(), np.ones(len(edges), bool)
    if repeats is not None:
        (np.add if repeats == "sum" else np.maximum).at(weight, first, edges.weight[later])
    kept[later] = False
    return Edges(edges.u[kept], edges.v[kept], weight[kept])


def _pairs(edges: Edges, nodes: int) -> Ints:
    """One number for each unordered pair of nodes."""
    return np.minimum(edges.u, edges.v) * nodes + np.maximum(edges.u, edges.v)


def _weight_fault(weight: float) -> str:
    if np.isnan(weight):
        return "the weight is NaN"
    if np.isinf(weight):
        return "the weight is infinite"
    if weight < 0:
        return f"the weight {weight:g} is negative; --weight none ignores the weights"
    return f"the weight {weight:g} is outside {_LIGHTEST:g} to {_HEAVIEST:g}; rescale the weights"
