"""The benchmark problems, and a scorer that shares no code with any solver."""

import csv
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components, laplacian
from scipy.sparse.linalg import LinearOperator, eigsh, splu

import algconn
from benchmarks.peers.mac import Triples

_POSE_GRAPHS = ("intel", "kitti_05", "sphere2500", "city10000", "ais2klinik")
ROWS = [
    *((f"pose/{name}.g2o", None, k) for name in _POSE_GRAPHS for k in ("10%", "20%", "50%")),
    ("graphs/power.graph", "hops:3", "50"),
    ("graphs/power.graph", "graphs/power-links.txt", "50"),
]


@dataclass(frozen=True)
class Instance:
    """A problem on the nodes 0 … n − 1, with its row of reference figures if there is one."""

    title: str
    arguments: list[str]
    """What ``algconn augment`` takes for it."""
    nodes: int
    base: Triples
    candidates: Triples
    k: int
    reference: dict[str, str]

    def score(self, added: Triples) -> float:
        """λ₂ by ARPACK on SuperLU, with one node grounded."""
        u, v, weight = zip(*self.base, *added, strict=True)
        half = sp.csr_array((weight, (u, v)), shape=(self.nodes, self.nodes))
        half.eliminate_zeros()
        if connected_components(half, directed=False)[0] > 1:
            return 0.0
        factor = splu(sp.csc_array(laplacian(half + half.T))[1:, 1:], "MMD_AT_PLUS_A")

        def pseudoinverse(vector: np.ndarray) -> np.ndarray:
            potentials = np.append(0, factor.solve((vector - vector.mean())[1:]))
            return potentials - potentials.mean()

        operator = LinearOperator(half.shape, pseudoinverse, dtype=float)
        start = np.random.default_rng(0).normal(size=self.nodes)
        return float(1 / eigsh(operator, 3, v0=start, ncv=min(80, self.nodes))[0].max())


def instances(folder: Path, only: str = "") -> Iterator[Instance]:
    """The rows whose title contains ``only``, from ``folder``/data and ``folder``/reference."""
    references = [
        row
        for name in ("pose-graphs.csv", "explicit-candidates.csv")
        if (path := folder / "reference" / name).is_file()
        for row in csv.DictReader(path.read_text().splitlines())
    ]
    for name, rule, k in ROWS:
        graph = folder / "data" / name
        title = graph.stem + (f", {Path(rule).stem}" if rule else "")
        if only not in title:
            continue
        links = str(folder / "data" / rule) if rule and rule.endswith(".txt") else rule
        try:
            read = algconn.read_graph(graph)
            posed = algconn.relax(read, k, candidates=links, config={"sdp_solver": "none"})
        except algconn.InputError as error:
            print(f"skipped {title}: {error}", file=sys.stderr)
            continue
        number = {label: index for index, label in enumerate(read.nodes)}
        base, candidates = (
            [(number[u], number[v], weight) for u, v, weight in each]
            for each in (read.edges, posed.candidates)
        )
        key = [graph.name, str(posed.k), Path(rule).name if rule else str(len(candidates))]
        matches = (row for row in references if [row["file"], row["k"], row["candidates"]] == key)
        arguments = [str(graph), "-k", k, *(["--candidates", links] if links else [])]
        yield Instance(title, arguments, len(number), base, candidates, posed.k, next(matches, {}))
