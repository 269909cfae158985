"""Unweighted graphs whose λ₂ has a closed form."""

from typing import Any, ClassVar

import attrs
import numpy as np

from algconn.plugin import Edges, Generator, Ints, Listing


def _size(default: int, least: int, most: int = 10_000_000) -> Any:
    """A count with an upper limit, so that a slip of the finger cannot exhaust memory."""
    return attrs.field(
        default=default, validator=[attrs.validators.ge(least), attrs.validators.le(most)]
    )


def _unweighted(nodes: int, u: Ints, v: Ints) -> Listing:
    return Listing(range(nodes), Edges(u, v, np.ones(len(u))), parallel=True)


@attrs.frozen
class Path(Generator):
    """A path."""

    name: ClassVar[str] = "path"
    nodes: int = _size(100, 2)

    def generate(self) -> Listing:
        return _unweighted(self.nodes, np.arange(self.nodes - 1), np.arange(1, self.nodes))


@attrs.frozen
class Cycle(Generator):
    """A ring."""

    name: ClassVar[str] = "cycle"
    nodes: int = _size(100, 3)

    def generate(self) -> Listing:
        ring = np.arange(self.nodes)
        return _unweighted(self.nodes, ring, np.roll(ring, -1))


@attrs.frozen
class Star(Generator):
    """Node 0 joined to every other."""

    name: ClassVar[str] = "star"
    nodes: int = _size(100, 2)

    def generate(self) -> Listing:
        leaves = np.arange(1, self.nodes)
        return _unweighted(self.nodes, np.zeros_like(leaves), leaves)


@attrs.frozen
class Complete(Generator):
    """Every pair joined."""

    name: ClassVar[str] = "complete"
    nodes: int = _size(10, 2, 5000)

    def generate(self) -> Listing:
        return _unweighted(self.nodes, *np.triu_indices(self.nodes, 1))


@attrs.frozen
class Grid(Generator):
    """A rectangular mesh, numbered row by row."""

    name: ClassVar[str] = "grid"
    rows: int = _size(20, 1, 4000)
    columns: int = _size(20, 2, 4000)

    def generate(self) -> Listing:
        node = np.arange(self.rows * self.columns).reshape(self.rows, self.columns)
        u = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
        v = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
        return _unweighted(node.size, u, v)
