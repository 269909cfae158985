"""The benchmark problems with listed candidates."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import algconn
from benchmarks.networks import reference
from benchmarks.peers.mac import Triples
from benchmarks.scoring import adjacency, by_factor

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
        return by_factor(adjacency(self.nodes, [*self.base, *added]))


def instances(folder: Path, only: str = "") -> Iterator[Instance]:
    """The rows whose title contains ``only``, from ``folder``/data and ``folder``/reference."""
    references = reference(folder, "pose-graphs.csv") + reference(folder, "explicit-candidates.csv")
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
