"""The benchmark problems that have a list of candidates."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import algconn
from benchmarks.networks import read_reference
from benchmarks.peers.mac import Triples
from benchmarks.scoring import build_adjacency, compute_lambda2

POSE_GRAPHS = ("intel", "kitti_05", "sphere2500", "city10000", "ais2klinik")
# Each problem as its graph's file, its candidates and k. The candidates are a file, a rule, or None
# for a pose graph's own loop closures. Paths start from the folder of data.
ROWS = [
    *((f"pose/{name}.g2o", None, k) for name in POSE_GRAPHS for k in ("10%", "20%", "50%")),
    ("graphs/power.graph", "hops:3", "50"),
    ("graphs/power.graph", "graphs/power-links.txt", "50"),
]


@dataclass(frozen=True)
class Instance:
    """A problem on the nodes 0 … n − 1, in a form that any solver can be given.

    Attributes
    ----------
    title
        Its name in a table.
    arguments
        The arguments with which ``algconn augment`` solves it from its files.
    nodes, base, candidates, k
        The number of nodes, the existing edges, the candidate links, and the number to choose.
    reference
        Its row of reference figures, which is empty if it has none.
    """

    title: str
    arguments: list[str]
    nodes: int
    base: Triples
    candidates: Triples
    k: int
    reference: dict[str, str]

    def score(self, added: Triples) -> float:
        """Compute λ₂ of the base with these links added."""
        return compute_lambda2(build_adjacency(self.nodes, [*self.base, *added]))

    def build_graph(self, edges: Triples) -> algconn.Graph:
        """Build a graph with these edges on all of the problem's nodes."""
        return algconn.Graph(edges, nodes=range(self.nodes))


def load_instances(folder: Path, only: str = "") -> Iterator[Instance]:
    """Yield the problems whose title contains ``only``. One that cannot be read is skipped."""
    references = [
        *read_reference(folder, "pose-graphs.csv"),
        *read_reference(folder, "explicit-candidates.csv"),
    ]
    for name, candidates, k in ROWS:
        path = folder / "data" / name
        title = path.stem if candidates is None else f"{path.stem}, {Path(candidates).stem}"
        if only not in title:
            continue
        if candidates is not None and candidates.endswith(".txt"):
            candidates = str(folder / "data" / candidates)
        try:
            instance = _load_instance(title, path, candidates, k, references)
        except algconn.InputError as error:
            print(f"skipped {title}: {error}", file=sys.stderr)
        else:
            yield instance


def load_pose_instance(path: Path, k: str) -> Instance:
    """Return the problem of keeping k of a pose graph's loop closures. k may be a percentage."""
    return _load_instance(path.stem, path, None, k, [])


def _load_instance(
    title: str, path: Path, candidates: str | None, k: str, references: list[dict[str, str]]
) -> Instance:
    graph = algconn.read_graph(path)
    # With no SDP solver, this merely lists the candidates and turns a percentage into a count.
    relaxation = algconn.relax(graph, k, candidates=candidates, config={"sdp_solver": "none"})
    numbers = {label: number for number, label in enumerate(graph.nodes)}
    base = [(numbers[u], numbers[v], weight) for u, v, weight in graph.edges]
    links = [(numbers[u], numbers[v], weight) for u, v, weight in relaxation.candidates]

    arguments = [str(path), "-k", k]
    if candidates is None:
        # The reference files identify a pose graph's candidates by their number.
        candidates_name = str(len(links))
    else:
        candidates_name = Path(candidates).name
        arguments += ["--candidates", candidates]
    key = (path.name, str(relaxation.k), candidates_name)
    matches = (row for row in references if (row["file"], row["k"], row["candidates"]) == key)
    return Instance(title, arguments, len(numbers), base, links, relaxation.k, next(matches, {}))
