"""The error of a thinned map, on small pose graphs whose true poses are known."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

pytest.importorskip("gtsam")

from benchmarks import maps
from benchmarks.map_error import PoseGraph
from benchmarks.pose_measurements import read_measurements

POSES = 10
ODOMETRY = [(v, v + 1) for v in range(POSES - 1)]
CLOSURES = [(0, 9), (7, 2), (1, 5), (4, 8), (0, 6)]
# The ids do not start from 0, so an id that is taken for a pose's number shows.
FIRST_ID = 100
# At this precision, the noise is small enough for the linear model to hold.
PRECISION = 1e8


@pytest.fixture(params=[2, 3], ids=["2-D", "3-D"])
def dimension(request):
    return request.param


def write_pose_graph(path, dimension, pairs=ODOMETRY + CLOSURES):
    """Write exact measurements of random poses, and return the positions in the first's frame."""
    rng = np.random.default_rng(0)
    positions = rng.normal(0, 3, (POSES, 3))
    angles = rng.normal(0, 1, (POSES, 3))
    if dimension == 2:
        positions[:, 2] = 0
        angles[:, :2] = 0
    rotations = Rotation.from_rotvec(angles)
    size = 3 if dimension == 2 else 6
    lines = []
    for u, v in pairs:
        step = rotations[u].inv().apply(positions[v] - positions[u])
        turn = rotations[u].inv() * rotations[v]
        if dimension == 2:
            tag, pose = "EDGE_SE2", [*step[:2], turn.as_rotvec()[2]]
        else:
            tag, pose = "EDGE_SE3:QUAT", [*step, *turn.as_quat()]
        root = rng.standard_normal((size, size))
        information = PRECISION * (root @ root.T + np.eye(size))
        fields = [tag, FIRST_ID + u, FIRST_ID + v, *pose, *information[np.triu_indices(size)]]
        lines.append(" ".join(map(str, fields)))
    path.write_text("\n".join(lines))
    return rotations[0].inv().apply(positions - positions[0])[:, :dimension]


@pytest.fixture
def graph(tmp_path, dimension):
    write_pose_graph(tmp_path / "poses.g2o", dimension)
    return PoseGraph.load(tmp_path / "poses.g2o")


def first_closures(graph, count):
    weights = graph.measurements.weights[-len(CLOSURES) :]
    links = [(FIRST_ID + u, FIRST_ID + v, w) for (u, v), w in zip(CLOSURES, weights, strict=True)]
    return links[:count]


def add_noise(measurements, noise):
    """Move each measured pose, in its own frame, by a row of noise in GTSAM's order."""
    if measurements.dimension == 2:
        steps = noise[:, :2]
        turns = Rotation.from_rotvec(noise[:, 2:] * [0, 0, 1]).as_matrix()[:, :2, :2]
    else:
        steps = noise[:, 3:]
        turns = Rotation.from_rotvec(noise[:, :3]).as_matrix()
    shifts = np.einsum("eij,ej->ei", measurements.rotations, steps)
    return replace(
        measurements,
        rotations=measurements.rotations @ turns,
        translations=measurements.translations + shifts,
    )


def test_exact_measurements_give_the_true_positions(tmp_path, dimension):
    positions = write_pose_graph(tmp_path / "poses.g2o", dimension)
    graph = PoseGraph.load(tmp_path / "poses.g2o")
    assert graph.optimum.positions == pytest.approx(positions, abs=1e-9)


def test_the_expected_error_matches_optimising_again_under_small_noise(graph):
    links = first_closures(graph, 2)
    roots = np.linalg.cholesky(np.linalg.inv(graph.measurements.information))
    # The columns of a random orthogonal matrix have exactly the covariance of unit noise, up to
    # their number. So the sum of their squared errors is the expectation, with no sampling error.
    size = roots.shape[0] * roots.shape[1]
    draws, _ = np.linalg.qr(np.random.default_rng(1).standard_normal((size, size)))
    squared_error = 0
    for draw in draws.T:
        noise = np.einsum("eij,ej->ei", roots, draw.reshape(len(roots), -1))
        squared_error += PoseGraph(add_noise(graph.measurements, noise)).real_error(links) ** 2
    assert graph.expected_error(links) == pytest.approx(math.sqrt(squared_error), rel=1e-3)


def test_a_few_draws_estimate_the_squared_error_without_bias(graph):
    links = first_closures(graph, 0)
    # The default draws outnumber the coordinates of this graph, so nothing is left to sample.
    exact = graph.expected_error(links)
    graph.draws = 2
    estimates = []
    for seed in range(100):
        graph.seed = seed
        estimates.append(graph.expected_error(links))
    assert len(set(estimates)) == len(estimates)
    assert np.mean(np.square(estimates)) == pytest.approx(exact**2, rel=0.1)


def test_keeping_every_loop_closure_leaves_no_error(graph):
    links = first_closures(graph, len(CLOSURES))
    assert graph.expected_error(links) < 1e-9 * graph.expected_error([])
    assert graph.real_error(links) < 1e-9


def test_a_pickled_graph_gives_the_same_error(graph):
    links = first_closures(graph, 1)
    assert pickle.loads(pickle.dumps(graph)).expected_error(links) == graph.expected_error(links)


def test_a_link_must_match_a_free_loop_closure(graph):
    (link,) = first_closures(graph, 1)
    u, v, weight = link
    assert graph.expected_error([(v, u, weight)]) == graph.expected_error([link])
    for links in ([link, link], [(u, v, 2 * weight)], [(u, u + 2, weight)]):
        with pytest.raises(ValueError, match="no loop closure is left"):
            graph.expected_error(links)


def test_a_disconnected_selection_has_an_infinite_error(tmp_path):
    write_pose_graph(tmp_path / "poses.g2o", 2, ODOMETRY[1:] + CLOSURES)
    graph = PoseGraph.load(tmp_path / "poses.g2o")
    assert graph.expected_error([]) == math.inf
    assert graph.real_error([]) == math.inf
    assert graph.expected_error(first_closures(graph, 1)) < math.inf


def spatial_record(information):
    triangle = " ".join(map(str, information[np.triu_indices(6)]))
    return f"EDGE_SE3:QUAT 0 1 1 0 0 0 0 0 1 {triangle}"


def test_the_rotation_comes_first_in_a_spatial_information_matrix(file):
    record = spatial_record(np.diag([1, 1, 1, 8, 8, 8]))
    measurements = read_measurements(file("poses.g2o", record))
    assert measurements.information[0].diagonal().tolist() == [8, 8, 8, 1, 1, 1]
    assert measurements.weights == pytest.approx([4])


def test_an_indefinite_coupling_is_ignored_with_a_notice(file, capsys):
    information = np.eye(6)
    information[2, 3] = 50
    measurements = read_measurements(file("poses.g2o", spatial_record(information)))
    assert np.array_equal(measurements.information[0], np.eye(6))
    assert "1 information matrices of poses.g2o" in capsys.readouterr().err


def test_an_indefinite_block_is_refused(file):
    record = spatial_record(np.diag([1, 1, -1, 1, 1, 1]))
    with pytest.raises(ValueError, match="cannot be whitened"):
        read_measurements(file("poses.g2o", record))


class FirstCandidates:
    """Stands in for MAC, and keeps the first k candidates."""

    def __init__(self, checkout, nodes, base, candidates, k):
        self.is_chosen = np.arange(len(candidates)) < k

    def solve(self):
        return self.is_chosen, self.is_chosen

    def draw_madow_roundings(self, weights):
        return []


def test_the_benchmark_prints_the_expected_error_of_a_peer(tmp_path, monkeypatch, capsys):
    path = tmp_path / "data/pose/poses.g2o"
    path.parent.mkdir(parents=True)
    write_pose_graph(path, 2)
    monkeypatch.setattr(maps, "Mac", FirstCandidates)
    options = ["--mac", "unused", "--graphs", "poses", "--methods", "fast", "--repeats", "1"]
    maps.main([str(tmp_path), *options])
    output, notices = capsys.readouterr()
    assert "skipped poses at 5%: k is 0" in notices
    row = next(line for line in output.splitlines() if line.startswith("| poses | 2 |"))
    greedy_error, _, mac_ratio, _ = (float(cell.strip(" ×")) for cell in row.split("|")[3:-1])
    graph = PoseGraph.load(path)
    expected = graph.expected_error(first_closures(graph, 2))
    assert greedy_error * mac_ratio == pytest.approx(expected, rel=0.01)
