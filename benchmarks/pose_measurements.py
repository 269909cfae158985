"""Reads the relative poses that a g2o file measures, without algconn's reader."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components
from scipy.spatial.transform import Rotation

from benchmarks.scoring import build_adjacency

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_PLANAR_TAG = "EDGE_SE2"
_SPATIAL_TAG = "EDGE_SE3:QUAT"
# In 3-D, g2o lists the translation before the rotation, and GTSAM lists it after.
_GTSAM_ORDER = [3, 4, 5, 0, 1, 2]


@dataclass(frozen=True)
class Measurements:
    """The edges of a pose graph, in the order of its file.

    Attributes
    ----------
    ids
        The ids of the poses in ascending order. A pose's *number* is its position here.
    ends
        The numbers of the two poses of each edge.
    rotations, translations
        The second pose of each edge, as measured in the frame of the first.
    information
        The inverse covariance of each edge, in GTSAM's order of the coordinates.
    weights
        The precision of each rotation, which is the edge's weight in the Laplacian.
    """

    ids: list[int]
    ends: NDArray[np.int64]
    rotations: Floats
    translations: Floats
    information: Floats
    weights: Floats

    @property
    def dimension(self) -> int:
        """The dimension of the space, which is 2 or 3."""
        return self.translations.shape[1]

    def select(self, is_kept: Mask) -> Self:
        """Return the edges under the mask, on the same poses."""
        return replace(
            self,
            ends=self.ends[is_kept],
            rotations=self.rotations[is_kept],
            translations=self.translations[is_kept],
            information=self.information[is_kept],
            weights=self.weights[is_kept],
        )

    def is_connected(self) -> bool:
        """Tell whether the edges join all the poses."""
        adjacency = build_adjacency(len(self.ids), np.column_stack([self.ends, self.weights]))
        return connected_components(adjacency, directed=False, return_labels=False) == 1


def read_measurements(path: Path) -> Measurements:
    """Read the edges of a g2o file. Its vertices are only a guess, so they are ignored."""
    records = [line.split() for line in path.read_text().splitlines()]
    edges = [fields for fields in records if fields and fields[0] in (_PLANAR_TAG, _SPATIAL_TAG)]
    tags = {fields[0] for fields in edges}
    if len(tags) != 1:
        raise ValueError(f"{path.name} must have either {_PLANAR_TAG} or {_SPATIAL_TAG} records")
    end_ids = np.array([fields[1:3] for fields in edges], np.uint64)
    ids, ends = np.unique(end_ids, return_inverse=True)
    values = np.array([fields[3:] for fields in edges], float)
    if tags == {_PLANAR_TAG}:
        translations = values[:, :2]
        rotations = Rotation.from_rotvec(values[:, 2:3] * [0, 0, 1]).as_matrix()[:, :2, :2]
        information = _fill_symmetric(values[:, 3:], 3)
        _require_definite(path, information)
        weights = information[:, 2, 2]
    else:
        translations = values[:, :3]
        rotations = Rotation.from_quat(values[:, 3:7]).as_matrix()
        information = _fill_symmetric(values[:, 7:], 6)[:, _GTSAM_ORDER][:, :, _GTSAM_ORDER]
        _decouple_indefinite(path, information)
        _require_definite(path, information)
        weights = 3 / (2 * np.linalg.inv(information[:, :3, :3]).trace(axis1=1, axis2=2))
    return Measurements(
        ids.tolist(), ends.reshape(-1, 2), rotations, translations, information, weights
    )


def _fill_symmetric(triangles: Floats, size: int) -> Floats:
    """Build symmetric matrices from their upper triangles, which are listed by rows."""
    rows, columns = np.triu_indices(size)
    matrices = np.empty((len(triangles), size, size))
    matrices[:, rows, columns] = triangles
    matrices[:, columns, rows] = triangles
    return matrices


def _mark_not_definite(matrices: Floats) -> Mask:
    return np.linalg.eigvalsh(matrices)[:, 0] <= 0


def _decouple_indefinite(path: Path, information: Floats) -> None:
    """Zero the terms between rotation and translation in each 3-D matrix that is not definite.

    The public graph cubicle has thousands of these. The weights do not depend on those terms.
    """
    is_faulty = _mark_not_definite(information)
    if is_faulty.any():
        information[is_faulty, :3, 3:] = 0
        information[is_faulty, 3:, :3] = 0
        print(
            f"{is_faulty.sum()} information matrices of {path.name} are not positive definite, "
            "so their terms between rotation and translation are ignored",
            file=sys.stderr,
        )


def _require_definite(path: Path, information: Floats) -> None:
    faulty = np.count_nonzero(_mark_not_definite(information))
    if faulty:
        raise ValueError(
            f"{faulty} information matrices of {path.name} are not positive definite, "
            "so its residuals cannot be whitened"
        )
