"""The regime for which the paper's algorithms are almost linear."""

from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from algconn.plugin import Edges, Generator, Listing

# This many random rings through a cluster's nodes make it an expander.
_RINGS = 3
_SMALLEST_CLUSTER = 3


@attrs.frozen
class Expanders(Generator):
    """A few expanders in a row, joined by single edges, with random pairs as candidates."""

    name: ClassVar[str] = "expanders"

    nodes: int = attrs.field(default=1000, validator=le(10_000_000))
    clusters: int = attrs.field(default=4, validator=ge(1))
    candidates_per_node: int = attrs.field(default=2, validator=[ge(1), le(16)])
    seed: int = attrs.field(default=0, validator=ge(0))

    def __attrs_post_init__(self) -> None:
        if self.nodes < _SMALLEST_CLUSTER * self.clusters:
            raise ValueError(f"each cluster needs at least {_SMALLEST_CLUSTER} nodes")

    def generate(self) -> Listing:
        rng, nodes = np.random.default_rng(self.seed), self.nodes
        clusters = np.array_split(np.arange(nodes), self.clusters)
        rings = [rng.permutation(cluster) for cluster in clusters for _ in range(_RINGS)]
        firsts = np.array([cluster[0] for cluster in clusters[1:]], dtype=np.int64)
        count = self.candidates_per_node * nodes
        tails = rng.integers(nodes, size=count)
        heads = (tails + rng.integers(1, nodes, size=count)) % nodes
        u = np.concatenate([*rings, firsts - 1, tails])
        v = np.concatenate([*(np.roll(ring, 1) for ring in rings), firsts, heads])
        is_candidate = np.arange(len(u)) >= len(u) - count
        edges = Edges(u, v, np.ones(len(u)))
        return Listing(range(nodes), edges, is_candidate=is_candidate, parallel=True)
