"""Keeps loop closures at even intervals along the file's list, as a simple SLAM system would."""

from scipy.cluster.hierarchy import DisjointSet

from benchmarks.peers.mac import Triples


def choose_links(nodes: int, base: Triples, candidates: Triples, k: int) -> list[int]:
    """Return the indices of k candidates.

    The earliest candidates that connect the base come first. The rest of the list is then cut
    into equal parts, and the middle of each part is kept.
    """
    components = DisjointSet(range(nodes))
    for u, v, _ in base:
        components.merge(u, v)
    bridges, others = [], []
    for index, (u, v, _) in enumerate(candidates):
        if len(bridges) < k and components.merge(u, v):
            bridges.append(index)
        else:
            others.append(index)
    parts = min(k - len(bridges), len(others))
    return bridges + [others[int((part + 0.5) * len(others) / parts)] for part in range(parts)]
