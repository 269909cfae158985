"""Measures how far the map of a thinned pose graph lies from the map of the full graph.

The *real error* uses the measurements in the file. They are a single draw of the noise, so it is
too erratic to rank methods on one problem. The *expected error* averages over the noise, in the
model that is linearised at the full optimum. Both are root mean square distances between
positions, in the file's unit of length, after the best rigid motion.

In that model a matrix B takes unit noise to the difference of the two maps, and the mean squared
difference is ‖B‖², in the Frobenius norm. A few ways of bending the map make up most of it, so a
plain average needs thousands of draws to be good to 1%. As in the trace estimator Hutch++, some
draws find those directions, their share is computed exactly, and only the rest is sampled.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from pathlib import Path
from typing import Self

import numpy as np
import scipy.sparse as sp
from scipy.linalg import orth, qr
from scipy.sparse.linalg import LinearOperator

from benchmarks.pose_measurements import Floats, Mask, Measurements, read_measurements
from benchmarks.pose_optimisation import (
    Trajectory,
    factor_normal_equations,
    find_nearest_rotations,
    linearise,
    optimise,
)

# Loop closures as (u, v, weight), where u and v are ids in the file.
Links = Iterable[tuple[int, int, float]]

# This many draws find the main directions, and as many sample the rest. A ratio of two expected
# errors then has a standard deviation below 1% over the seeds, on the public pose graphs.
DRAWS = 64
# A link's weight may differ from its loop closure's by this share, which allows for rounding.
_WEIGHT_TOLERANCE = 1e-6


class PoseGraph:
    """A pose graph with its optimum. It holds no GTSAM object, so it can be pickled.

    An edge between consecutive ids is odometry, which is always kept. Any other edge is a loop
    closure. A selection that leaves the graph disconnected has an infinite error.

    Attributes
    ----------
    measurements
        The edges of the file.
    optimum
        The optimised poses of the full graph.
    is_odometry
        Marks the edges that are always kept.
    draws, seed
        The size and the seed of the sample of noise, which is the same for all selections.
    """

    def __init__(self, measurements: Measurements, draws: int = DRAWS, seed: int = 0) -> None:
        if not measurements.is_connected():
            raise ValueError("the full pose graph is disconnected, so it has no single map")
        self.measurements = measurements
        self.optimum = optimise(measurements)
        self.draws = draws
        self.seed = seed
        self.is_odometry = np.ones(len(measurements.ends), bool)
        self._closures_by_pair: dict[frozenset[int], list[int]] = defaultdict(list)
        for edge, ends in enumerate(measurements.ends.tolist()):
            u, v = (measurements.ids[end] for end in ends)
            if abs(u - v) != 1:
                self.is_odometry[edge] = False
                self._closures_by_pair[frozenset((u, v))].append(edge)

        self._block = measurements.information.shape[1]
        # Without the columns of the first pose, no rigid motion is left in the null space.
        self._jacobian = linearise(measurements, self.optimum)[:, self._block :]
        self._rigid_motions = _build_rigid_motions(self.optimum.positions)
        self._step_to_shift = _build_step_to_shift(self.optimum)[:, self._block :]

    @classmethod
    def load(cls, path: str | Path, draws: int = DRAWS, seed: int = 0) -> Self:
        """Read and optimise a 2-D or 3-D g2o file."""
        return cls(read_measurements(Path(path)), draws, seed)

    def expected_error(self, links: Links) -> float:
        """Compute the error of keeping these loop closures, on average over the noise."""
        is_kept = self._find_kept_edges(links)
        if not self.measurements.select(is_kept).is_connected():
            return math.inf
        response = self._build_response(is_kept)
        noise = np.random.default_rng(self.seed).standard_normal((2, response.shape[1], self.draws))
        directions, _ = qr(response @ noise[0], mode="economic")
        exact_part = np.sum((response.T @ directions) ** 2)
        sampled_part = np.sum(_project_out(directions, response @ noise[1]) ** 2) / self.draws
        return math.sqrt((exact_part + sampled_part) / len(self.measurements.ids))

    def real_error(self, links: Links) -> float:
        """Compute the error of keeping these loop closures, on the file's own measurements."""
        positions = self.optimise_thinned(links)
        return math.inf if positions is None else self.measure_distance(positions)

    def optimise_thinned(self, links: Links) -> Floats | None:
        """Return the thinned graph's positions, aligned with the optimum, if it is connected.

        The optimiser starts from the kept edges alone, as it would for a user who has no others.
        """
        kept = self.measurements.select(self._find_kept_edges(links))
        if not kept.is_connected():
            return None
        positions = optimise(kept).positions
        centred = positions - positions.mean(axis=0)
        rotation = find_nearest_rotations(centred.T @ self.optimum.positions)
        return centred @ rotation + self.optimum.positions.mean(axis=0)

    def measure_distance(self, positions: Floats) -> float:
        """Compute the root mean square distance of these positions from the optimum's."""
        return math.sqrt(np.sum((positions - self.optimum.positions) ** 2) / len(positions))

    def _find_kept_edges(self, links: Links) -> Mask:
        """Mark the odometry, and for each link the first free loop closure that it matches."""
        is_kept = self.is_odometry.copy()
        weights = self.measurements.weights
        for u, v, weight in links:
            for edge in self._closures_by_pair.get(frozenset((u, v)), []):
                has_weight = math.isclose(weights[edge], weight, rel_tol=_WEIGHT_TOLERANCE)
                if has_weight and not is_kept[edge]:
                    is_kept[edge] = True
                    break
            else:
                raise ValueError(f"no loop closure is left for the link {(u, v, weight)}")
        return is_kept

    def _build_response(self, is_kept: Mask) -> LinearOperator:
        """Build B, which takes whitened noise on all edges to the difference of the two maps."""
        full = self._jacobian
        kept = sp.diags_array(np.repeat(is_kept, self._block).astype(float)) @ full
        full_factor = factor_normal_equations(full)
        kept_factor = factor_normal_equations(kept)

        def compute_residuals(targets: Floats) -> Floats:
            return targets - full @ full_factor.solve(full.T @ targets)

        def apply(noise: Floats) -> Floats:
            # Fitting the residuals of the full solution gives the difference of the two solutions.
            steps = kept_factor.solve(kept.T @ compute_residuals(noise))
            return _project_out(self._rigid_motions, self._step_to_shift @ steps)

        def apply_transpose(shifts: Floats) -> Floats:
            forces = self._step_to_shift.T @ _project_out(self._rigid_motions, shifts)
            return compute_residuals(kept @ kept_factor.solve(forces))

        shape = (self.optimum.positions.size, full.shape[0])
        return LinearOperator(shape, apply, matmat=apply, rmatmat=apply_transpose, dtype=float)


def _project_out(basis: Floats, vectors: Floats) -> Floats:
    return vectors - basis @ (basis.T @ vectors)


def _build_step_to_shift(trajectory: Trajectory) -> sp.csr_array:
    """Build the matrix that turns steps, which are in the poses' own frames, into map shifts."""
    poses, dimension = trajectory.positions.shape
    # GTSAM lists the translation before the one angle in 2-D, and after the three in 3-D.
    padding = (0, 1) if dimension == 2 else (3, 0)
    blocks = np.pad(trajectory.rotations, [(0, 0), (0, 0), padding])
    return sp.bsr_array((blocks, np.arange(poses), np.arange(poses + 1))).tocsr()


def _build_rigid_motions(positions: Floats) -> Floats:
    """Build an orthonormal basis of the infinitesimal rigid motions of these positions."""
    poses, dimension = positions.shape
    motions = [np.tile(direction, poses) for direction in np.eye(dimension)]
    for first, second in combinations(range(dimension), 2):
        turn = np.zeros_like(positions)
        turn[:, first] = -positions[:, second]
        turn[:, second] = positions[:, first]
        motions.append(turn.ravel())
    return orth(np.column_stack(motions))
