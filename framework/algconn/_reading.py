"""From whatever the user passes as a graph to a listing of its edges."""

import os
import sys
from pathlib import PurePath
from typing import Any, Protocol, TypeAlias

import numpy as np
import scipy.sparse as sp

from algconn._config import parse_value
from algconn._edges import Edges
from algconn._errors import InputError
from algconn._graph import Graph, from_listing, tuple_listing, whole
from algconn._listings import Listed, Repeats
from algconn._options import option_fields
from algconn._registry import installed
from algconn._sources import Format, Generator, Listing, Source
from algconn._text import read_bytes


class _NetworkXGraph(Protocol):
    def is_multigraph(self) -> bool: ...


GraphLike: TypeAlias = str | os.PathLike[str] | Graph | sp.sparray | sp.spmatrix | _NetworkXGraph

_GALLERY = "gallery:"
_FALLBACK_FORMAT = "edge-list"
# Mirrored entries may differ by rounding, as in a matrix that a product made.
_SYMMETRY_TOLERANCE = 1e-12


def read_graph(
    path: str | os.PathLike[str], *, format: str | None = None, repeats: Repeats | None = None
) -> Graph:
    """Read a file, or make a ``gallery:`` graph, to use many times or with these options.

    ``format`` overrides the choice by content and extension. ``repeats`` says how to merge a pair
    that an edge list gives more than once: ``"sum"`` or ``"max"``.
    """
    return from_listing(listed(path, "the graph", format), repeats)


def as_graph(graph: GraphLike) -> Graph:
    """The argument as a ``Graph`` that has a λ₂."""
    made = graph if isinstance(graph, Graph) else from_listing(listed(graph, "the graph"))
    if len(made.nodes) < 2:
        raise InputError(f"λ₂ needs at least 2 nodes, and the graph has {len(made.nodes)}")
    return made


def listed(given: GraphLike, role: str, format: str | None = None) -> Listed:
    """The edges of a path, a gallery name, a matrix, a NetworkX graph or a ``Graph``."""
    if isinstance(given, str) and given.startswith(_GALLERY):
        return Listed(_generator(given.removeprefix(_GALLERY)).generate(), given)
    if isinstance(given, str | os.PathLike):
        source = Source(os.fspath(given), read_bytes(given))
        return Listed(_format(source, format).read(source), source.name)
    if isinstance(given, Graph):
        return Listed(Listing(given.nodes, whole(given).edges, parallel=True), role)
    if sp.issparse(given):
        return Listed(_matrix_listing(given, role), role)
    # Whoever has such a graph has imported the package.
    if isinstance(given, getattr(sys.modules.get("networkx"), "Graph", ())):
        return Listed(_networkx_listing(given, role), role)
    raise InputError(
        f"{role} must be a path, a SciPy sparse matrix, a NetworkX graph or an algconn.Graph, "
        f"not {type(given).__name__}"
    )


def _format(source: Source, name: str | None) -> Format:
    registry = installed()
    if name is None:
        formats = [entry.value() for entry in registry.of("format")]
        extension = PurePath(source.name).suffix.lower()
        matches = [each for each in formats if each.recognises(source)]
        matches += [each for each in formats if extension in each.extensions]
        name = matches[0].name if matches else _FALLBACK_FORMAT
    return registry.build(Format, name, {})


def _generator(text: str) -> Generator:
    """``NAME`` or ``NAME:a,b,key=c``, where bare values fill the options in their order."""
    name, _, arguments = text.partition(":")
    fields = list(option_fields(installed().find("generator", name)))
    options = {}
    for position, argument in enumerate(filter(None, arguments.split(","))):
        key, _, written = argument.rpartition("=")
        if not key and position >= len(fields):
            raise InputError(f"{_GALLERY}{name} takes only: {', '.join(fields)}")
        options[key.strip() or fields[position]] = parse_value(written.strip())
    return installed().build(Generator, name, options)


def _networkx_listing(given: Any, role: str) -> Listing:
    """Edges at their ``weight`` attribute, or 1. A multigraph's parallel edges add up."""
    if given.is_directed():
        raise InputError(f"{role} is directed; pass its to_undirected()")
    return tuple_listing(given.edges(data="weight", default=1.0), given)


def _matrix_listing(given: Any, role: str) -> Listing:
    """A symmetric or triangular adjacency matrix's edges, by rows of the upper triangle."""
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise InputError(f"{role} must be a square adjacency matrix, not of shape {given.shape}")
    if given.dtype.kind not in "biuf":
        raise InputError(f"{role} must hold real weights, not {given.dtype}")
    matrix = sp.csr_array(given, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    labels, entries = range(matrix.shape[0]), matrix.tocoo()
    Listed(Listing(labels, Edges(entries.row, entries.col, entries.data)), role).usable([])
    if not (entries.row < entries.col).any():
        matrix = matrix.T.tocsr()
    elif (entries.row > entries.col).any():
        excess = (abs(matrix - matrix.T) - _SYMMETRY_TOLERANCE * matrix).tocoo()
        if (excess.data > 0).any():
            i, j = (int(index[np.argmax(excess.data)]) for index in (excess.row, excess.col))
            raise InputError(
                f"{role} is neither symmetric nor triangular: entry ({i}, {j}) is "
                f"{matrix[i, j]:g}, and ({j}, {i}) is {matrix[j, i]:g}"
            )
    upper = sp.triu(matrix, format="csr").tocoo()
    return Listing(labels, Edges(upper.row, upper.col, upper.data), parallel=True)
