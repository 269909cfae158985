"""MAC (github.com/MarineRoboticsGroup/mac), run as its own pose-graph experiment runs it.

As a command, ``python -m benchmarks.peers.mac CHECKOUT PROBLEM.npz`` solves one stored problem.
"""

import importlib
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Triples = list[tuple[int, int, float]]

_ITERATIONS = 20
_MADOW_DRAWS = 5


class Mac:
    """One problem, set up for MAC."""

    def __init__(self, checkout: Path, nodes: int, base: Triples, candidates: Triples, k: int):
        if not (checkout / "mac" / "solvers" / "mac.py").is_file():
            raise SystemExit(f"{checkout} is not a checkout of MarineRoboticsGroup/mac")
        if str(checkout) not in sys.path:
            sys.path.insert(0, str(checkout))
        edge = importlib.import_module("mac.utils.graphs").Edge
        fixed, optional = ([edge(*triple) for triple in each] for each in (base, candidates))
        self._solver = importlib.import_module("mac.solvers.mac").MAC(fixed, optional, nodes)
        self._k = k
        self._heaviest = np.zeros(len(candidates))
        self._heaviest[np.argpartition([weight for *_, weight in candidates], -k)[-k:]] = 1

    def solve(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The part that is timed: its nearest rounding, and the weights that it rounded."""
        rounded, weights, _ = self._solver.solve(
            self._k, self._heaviest, rounding="nearest", max_iters=_ITERATIONS, use_cache=True
        )
        return rounded, weights

    def madow_draws(self, weights: NDArray[np.float64]) -> list[NDArray[np.float64]]:
        """Its random roundings, which are often far better than the nearest."""
        draw = importlib.import_module("mac.utils.rounding").round_madow
        return [draw(weights, self._k, np.random.RandomState(seed)) for seed in range(_MADOW_DRAWS)]


def _solve_stored(checkout: str, path: str) -> None:
    stored = np.load(path)
    base, candidates = (
        [(int(u), int(v), weight) for u, v, weight in stored[part].tolist()]
        for part in ("base", "candidates")
    )
    Mac(Path(checkout), int(stored["nodes"]), base, candidates, int(stored["k"])).solve()


if __name__ == "__main__":
    _solve_stored(*sys.argv[1:])
