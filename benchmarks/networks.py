"""Public networks as plain adjacency matrices: no weights, directions, loops or repeats."""

import csv
import sys
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

import algconn
from benchmarks.scoring import adjacency

# For tables: the rows to skip, and the two columns that name the nodes.
_TABLES = {"routes.dat": (0, 2, 4), "asoiaf-all-edges.csv": (1, 0, 1)}


def networks(folder: Path, names: Sequence[str], only: str) -> Iterator[tuple[str, sp.csr_array]]:
    """The largest component of each of these files in ``folder``/data/graphs."""
    for name in (name for name in names if only in name):
        if (path := folder / "data" / "graphs" / name).is_file():
            yield name, _largest_component(_pairs(path))
        else:
            print(f"skipped {name}: there is no {path}", file=sys.stderr)


def reference(folder: Path, name: str) -> list[dict[str, str]]:
    """The rows of a file in ``folder``/reference, if it is there."""
    path = folder / "reference" / name
    return list(csv.DictReader(path.read_text().splitlines())) if path.is_file() else []


def _pairs(path: Path) -> list[Sequence[Hashable]]:
    import networkx as nx

    if path.name in _TABLES:
        skipped, u, v = _TABLES[path.name]
        rows = list(csv.reader(path.read_text("utf-8").splitlines()))[skipped:]
        return [(row[u], row[v]) for row in rows]
    match path.suffix:
        case ".gml":
            return list(nx.read_gml(path, label="id").edges())
        case ".graphml":
            return list(nx.read_graphml(path).edges())
        case ".net":
            return list(nx.read_pajek(path).edges())
        case ".mtx":
            return list(zip(*scipy.io.mmread(path).nonzero(), strict=True))
        case ".gr":
            return [row[1:3] for row in map(str.split, path.open()) if row[:1] == ["a"]]
    return [edge[:2] for edge in algconn.read_graph(path).edges]


def _largest_component(pairs: list[Sequence[Hashable]]) -> sp.csr_array:
    labels, ends = np.unique(np.array(pairs), return_inverse=True)
    graph = adjacency(len(labels), ((u, v, u != v) for u, v in ends.reshape(-1, 2))) > 0
    component = connected_components(graph, directed=False)[1]
    kept = np.flatnonzero(component == np.argmax(np.bincount(component)))
    return graph[kept][:, kept].astype(float)
