"""A synthetic pose graph."""

from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from algconn.plugin import Edges, Generator, Listing

_POSES_PER_BLOCK = 5
# The city has one street corner for this many poses, so that most corners are passed again.
_POSES_PER_CORNER = 15
# A visit can be matched with this many earlier visits to the same spot.
_MATCHES = 2
_PRECISIONS = (50.0, 150.0)


@attrs.frozen
class Robot(Generator):
    """A robot's walk through city blocks, with its loop closures as candidates."""

    name: ClassVar[str] = "robot"

    poses: int = attrs.field(default=2000, validator=[ge(2), le(10_000_000)])
    seed: int = attrs.field(default=0, validator=ge(0))

    def generate(self) -> Listing:
        rng, poses = np.random.default_rng(self.seed), self.poses
        turns = rng.choice([-1, 0, 0, 1], size=poses // _POSES_PER_BLOCK + 1)
        heading = np.repeat(np.cumsum(turns) % 4, _POSES_PER_BLOCK)[:poses]
        walk = np.cumsum(np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])[heading], axis=0)
        # The walk is folded back at the city's limits.
        side = _POSES_PER_BLOCK * max(1, round((poses / _POSES_PER_CORNER) ** 0.5))
        x, y = np.abs((walk + side) % (2 * side) - side).T
        spot = x * (side + 1) + y
        visits = np.argsort(spot, kind="stable")
        u, v = [np.arange(poses - 1)], [np.arange(1, poses)]
        for lag in range(1, _MATCHES + 1):
            same = spot[visits[:-lag]] == spot[visits[lag:]]
            u.append(visits[:-lag][same])
            v.append(visits[lag:][same])
        count = sum(map(len, u))
        edges = Edges(
            np.concatenate(u), np.concatenate(v), rng.uniform(*_PRECISIONS, count).round()
        )
        return Listing(
            range(poses),
            edges,
            is_candidate=np.arange(count) >= poses - 1,
            parallel=True,
            coordinates=np.column_stack([x, y]).astype(np.float64),
        )
