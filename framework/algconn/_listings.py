"""The rules that turn listed edges into a graph's: on weights, loops, zeros and repeats."""

from typing import Literal, TypeAlias, get_args

import attrs
import numpy as np
from numpy.typing import NDArray

from algconn._edges import Edges, Floats, Ints
from algconn._errors import InputError, counted, unknown
from algconn._sources import Listing

Repeats: TypeAlias = Literal["sum", "max"]
Mask: TypeAlias = NDArray[np.bool_]

# Squares and products of weights must stay within double precision.
_LIGHTEST, _HEAVIEST = 1e-100, 1e100
# Long lists are worked through in stretches that fit the cache.
_ROWS_AT_ONCE, _ALL = 16_384, slice(None)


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

    def usable(self, notes: list[str]) -> Mask:
        """Which edges are neither loops nor of weight zero. Raises on a bad weight."""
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
        return ~loops & ~zeros

    def as_base(self, rows: Mask, repeats: Repeats | None, notes: list[str]) -> Edges:
        """These rows as base edges: a pair that stands again with the same weight is one edge."""
        if repeats is not None and repeats not in get_args(Repeats):
            raise InputError(unknown("rule for repeats", repeats, get_args(Repeats)))
        edges = self.listing.edges
        if self.listing.parallel:
            return _among(edges, rows)
        first, later = repeated(edges, len(self.listing.labels), rows)
        if not len(later):
            return _among(edges, rows)
        may_differ = repeats is None and np.ptp(edges.weight) > 0
        if may_differ and len(
            differing := np.flatnonzero(edges.weight[later] != edges.weight[first])
        ):
            at = differing[np.argmin(later[differing])]
            raise InputError(
                f"{self.place(later[at])}: this pair has weight {edges.weight[later[at]]:g}, "
                f"but stood before with {edges.weight[first[at]]:g}; settle it with "
                "--repeats sum or --repeats max (in Python, read_graph's repeats=)"
            )
        notes.append(f"{self.name}: merged {counted(len(later), 'repeated edge')}")
        return merged(edges, first, later, repeats, rows)

    def as_candidates(self, rows: Mask, notes: list[str]) -> Edges:
        """These rows as candidates: each is a link of its own, unless all stand both ways."""
        edges = _among(self.listing.edges, rows)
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


def repeated(edges: Edges, nodes: int, rows: Mask) -> tuple[Ints, Ints]:
    """For each of these rows whose pair has stood before: the first with that pair, and the row."""
    bits = len(edges).bit_length()
    if nodes**2 << bits > 2**64:
        order = np.flatnonzero(rows)
        pairs = _pairs(edges, nodes)[order]
        rank = np.argsort(pairs, kind="stable")
        order, pairs = order[rank], pairs[rank]
        again = np.flatnonzero(pairs[1:] == pairs[:-1])
        return order[_run_starts(again)], order[again + 1]
    # Sorting values, with the rows in their low bits, is several times quicker than argsort.
    packed, size = np.empty(len(edges), np.uint64), 0
    for start in range(0, len(edges), _ROWS_AT_ONCE):
        span = slice(start, start + _ROWS_AT_ONCE)
        pairs = _pairs(edges, nodes, span)
        part = (pairs << bits | np.arange(start, start + len(pairs)))[rows[span]]
        packed[size : size + len(part)], size = part.view(np.uint64), size + len(part)
    (packed := packed[:size]).sort()
    signed, low, same = packed.view(np.int64), (1 << bits) - 1, np.empty(max(size - 1, 0), bool)
    for start in range(0, size, _ROWS_AT_ONCE):
        part = signed[start : start + _ROWS_AT_ONCE + 1] >> bits
        same[start : start + _ROWS_AT_ONCE] = part[1:] == part[:-1]
    again = np.flatnonzero(same)
    return signed[_run_starts(again)] & low, signed[again + 1] & low


def merged(edges: Edges, first: Ints, later: Ints, repeats: Repeats | None, rows: Mask) -> Edges:
    """These rows, with the ``repeated`` ones folded into their first."""
    if repeats is not None:
        weight = edges.weight.copy()
        (np.add if repeats == "sum" else np.maximum).at(weight, first, edges.weight[later])
        edges = attrs.evolve(edges, weight=weight)
    kept = rows.copy()
    kept[later] = False
    return _among(edges, kept)


def _among(edges: Edges, rows: Mask) -> Edges:
    return edges if rows.all() else edges.take(rows)


def _run_starts(places: Ints) -> Ints:
    """For each of these rising numbers, the first of its run of consecutive ones."""
    return np.maximum.accumulate(places * (np.diff(places, prepend=-2) > 1))


def _pairs(edges: Edges, nodes: int, span: slice = _ALL) -> Ints:
    """One number for each unordered pair of nodes."""
    u, v = edges.u[span], edges.v[span]
    return np.minimum(u, v) * nodes + np.maximum(u, v)


def _weight_fault(weight: float) -> str:
    if np.isnan(weight):
        return "the weight is NaN"
    if np.isinf(weight):
        return "the weight is infinite"
    if weight < 0:
        return f"the weight {weight:g} is negative; --weight none ignores the weights"
    return f"the weight {weight:g} is outside {_LIGHTEST:g} to {_HEAVIEST:g}; rescale the weights"
