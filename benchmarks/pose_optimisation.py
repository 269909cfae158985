"""Optimises and linearises a pose graph with GTSAM. No other benchmark module imports it."""

from typing import NamedTuple

import gtsam
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import SuperLU, splu

from benchmarks.peers.fiedler_greedy import SUPERLU_OPTIONS
from benchmarks.pose_measurements import Floats, Measurements

# Levenberg–Marquardt stops at this relative decrease of the cost. A long trajectory can bend
# for almost no cost, so GTSAM's default of 1e-5 stops too early.
_TOLERANCE = 1e-10
# Damping holds back that bending, so it starts far below GTSAM's default of 1e-5. Empirical.
_INITIAL_DAMPING = 1e-10
# This is several times the number of iterations that the public pose graphs need.
_MAX_ITERATIONS = 200


class Trajectory(NamedTuple):
    """The rotation matrix and the position of each pose, in the frame of the first."""

    rotations: Floats
    positions: Floats


def optimise(measurements: Measurements) -> Trajectory:
    """Optimise a connected pose graph by Levenberg–Marquardt, from the chordal initialisation."""
    start = _build_values(_initialise_chordally(measurements))
    graph = _build_factors(measurements)
    if measurements.dimension == 2:
        graph.add(gtsam.NonlinearEqualityPose2(0, gtsam.Pose2()))
        read_pose = gtsam.Values.atPose2
    else:
        graph.add(gtsam.NonlinearEqualityPose3(0, gtsam.Pose3()))
        read_pose = gtsam.Values.atPose3
    parameters = gtsam.LevenbergMarquardtParams()
    # GTSAM's Cholesky rejects the nearly singular systems of a long trajectory. The damping then
    # stays high, and on ais2klinik the optimiser would stop two metres from the optimum.
    parameters.setLinearSolverType("MULTIFRONTAL_QR")
    parameters.setRelativeErrorTol(_TOLERANCE)
    parameters.setAbsoluteErrorTol(0)
    parameters.setlambdaInitial(_INITIAL_DAMPING)
    parameters.setMaxIterations(_MAX_ITERATIONS)
    optimiser = gtsam.LevenbergMarquardtOptimizer(graph, start, parameters)
    values = optimiser.optimize()
    if optimiser.iterations() >= _MAX_ITERATIONS:
        raise ValueError(f"GTSAM did not converge in {_MAX_ITERATIONS} iterations")
    matrices = np.array([read_pose(values, pose).matrix() for pose in range(values.size())])
    return Trajectory(matrices[:, :-1, :-1], matrices[:, :-1, -1])


def linearise(measurements: Measurements, trajectory: Trajectory) -> sp.csr_array:
    """Return the whitened Jacobian, with a block of rows per edge and of columns per pose."""
    linear_graph = _build_factors(measurements).linearize(_build_values(trajectory))
    # GTSAM counts from 1, and appends the right-hand side as a last column.
    rows, columns, entries = linear_graph.sparseJacobian_()
    edges, block, _ = measurements.information.shape
    shape = (edges * block, len(measurements.ids) * block + 1)
    indices = (rows.astype(np.int32) - 1, columns.astype(np.int32) - 1)
    return sp.csr_array((entries, indices), shape=shape)[:, :-1]


def find_nearest_rotations(matrices: Floats) -> Floats:
    """Return the rotation that is nearest to a matrix, or to each matrix of a stack."""
    left, _, right = np.linalg.svd(matrices)
    left[..., -1] *= np.sign(np.linalg.det(left @ right))[..., None]
    return left @ right


def factor_normal_equations(matrix: sp.sparray) -> SuperLU:
    """Factor AᵀA, for a matrix A with independent columns."""
    return splu(sp.csc_array(matrix.T @ matrix), **SUPERLU_OPTIONS)


def _solve_least_squares(matrix: sp.sparray, targets: Floats) -> Floats:
    return factor_normal_equations(matrix).solve(matrix.T @ targets)


def _initialise_chordally(measurements: Measurements) -> Trajectory:
    """Fit the rotations as unconstrained matrices, round them, and then fit the positions.

    GTSAM's own chordal initialisation is for 3-D alone, and its LAGO needs diagonal covariances.
    """
    dimension = measurements.dimension
    edges, poses = len(measurements.ends), len(measurements.ids)
    first, second = measurements.ends.T
    scales = np.sqrt(measurements.weights)[:, None, None]

    def place(blocks: Floats, columns: NDArray[np.int64]) -> sp.csc_array:
        """Build the matrix that has each edge's weighted block in the given block column."""
        size = blocks.shape[-1]
        layout = (scales * blocks, columns, np.arange(edges + 1))
        return sp.bsr_array(layout, shape=(edges * size, poses * size)).tocsc()

    # An edge (u, v) that measures the rotation Q asks for R_vᵀ = QᵀR_uᵀ, and R_0 is the identity.
    identity = np.eye(dimension)
    system = place(identity, second) - place(measurements.rotations.mT, first)
    transposes = _solve_least_squares(system[:, dimension:], -system[:, :dimension].toarray())
    relaxed = np.vstack([identity, transposes]).reshape(poses, dimension, dimension).mT
    rotations = find_nearest_rotations(relaxed)

    incidence = place(np.eye(1), second) - place(np.eye(1), first)
    steps = scales * rotations[first] @ measurements.translations[:, :, None]
    positions = _solve_least_squares(incidence[:, 1:], steps[:, :, 0])
    return Trajectory(rotations, np.vstack([np.zeros(dimension), positions]))


def _build_factors(measurements: Measurements) -> gtsam.NonlinearFactorGraph:
    is_planar = measurements.dimension == 2
    factor_type = gtsam.BetweenFactorPose2 if is_planar else gtsam.BetweenFactorPose3
    graph = gtsam.NonlinearFactorGraph()
    for edge, (u, v) in enumerate(measurements.ends.tolist()):
        pose = _build_pose(measurements.rotations[edge], measurements.translations[edge])
        noise = gtsam.noiseModel.Gaussian.Information(measurements.information[edge])
        graph.add(factor_type(u, v, pose, noise))
    return graph


def _build_values(trajectory: Trajectory) -> gtsam.Values:
    values = gtsam.Values()
    for pose, (rotation, position) in enumerate(zip(*trajectory, strict=True)):
        values.insert(pose, _build_pose(rotation, position))
    return values


def _build_pose(rotation: Floats, position: Floats) -> gtsam.Pose2 | gtsam.Pose3:
    if len(position) == 2:
        return gtsam.Pose2(*position, np.arctan2(rotation[1, 0], rotation[0, 0]))
    return gtsam.Pose3(gtsam.Rot3(rotation), position)
