"""Candidates given by a rule: ``all`` and ``hops:H``."""

import re
from itertools import pairwise

import numpy as np
import scipy.sparse as sp

from algconn._edges import Edges, Laplacian
from algconn._errors import InputError

# Generated candidates are listed one by one, and the pipeline keeps about 1 kB for each.
_MOST_GENERATED = 2_000_000
# Neighbourhoods grow in slices of about this many paths, so that a hub cannot exhaust memory.
_PATHS_PER_SLICE = 5_000_000


def generated_candidates(base: Laplacian, rule: str) -> Edges:
    """The non-edges that the rule names, in the order of their ends."""
    if rule == "all":
        return _all_pairs(base)
    hops = rule.removeprefix("hops:")
    if not re.fullmatch(r"\d{1,9}", hops) or int(hops) < 2:
        raise InputError(f"hops:H needs a whole number H of at least 2, not {hops!r}")
    return _pairs_within(base, int(hops))


def _closed_neighbourhoods(base: Laplacian) -> sp.csr_array:
    return (base.matrix() != 0) + sp.eye_array(base.nodes, dtype=bool, format="csr")


def _all_pairs(base: Laplacian) -> Edges:
    """Every non-edge, at weight 1."""
    near = _closed_neighbourhoods(base)
    count = (base.nodes**2 - near.nnz) // 2
    if count > _MOST_GENERATED:
        raise InputError(
            f"the graph has {count:,} non-edges, and 'all' lists at most {_MOST_GENERATED:,}; "
            "give the candidates as a file or as hops:H"
        )
    u, v = np.nonzero(np.triu(~near.toarray()))
    return Edges(u, v, np.ones(count))


def _pairs_within(base: Laplacian, hops: int) -> Edges:
    """The non-edges whose ends are at most this many hops apart, at weight 1."""
    near = reached = frontier = _closed_neighbourhoods(base)
    for _ in range(hops - 1):
        paths = np.cumsum(frontier @ np.diff(near.indptr).astype(np.int64))
        cuts = [0, *np.flatnonzero(np.diff(paths // _PATHS_PER_SLICE)) + 1, base.nodes]
        slices, found = [], reached.nnz - near.nnz
        for first, last in pairwise(cuts):
            slices.append((frontier[first:last] @ near) > reached[first:last])
            found += slices[-1].nnz
            if found > 2 * _MOST_GENERATED:
                raise InputError(
                    f"hops:{hops} gives over {_MOST_GENERATED:,} candidates, the most that are "
                    "listed; use fewer hops, or give the candidates as a file"
                )
        frontier = sp.vstack(slices, format="csr")
        if frontier.nnz == 0:
            break
        reached = reached + frontier
    pairs = sp.triu(reached > near, format="csr").tocoo()
    return Edges(pairs.row, pairs.col, np.ones(pairs.nnz))
