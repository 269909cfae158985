"""Operations on blocks: n×r arrays whose columns are vectors over the nodes."""

import numpy as np

from algconn.plugin import Edges, Floats, Laplacian
from algconn_plugins import _kernels as kernels

_CACHE_LINE = 64


def contiguous(block: Floats) -> Floats:
    """The block in the layout that kernels take."""
    return np.ascontiguousarray(block, dtype=np.float64)


def require_rows(block: Floats, nodes: int) -> None:
    """Kernels check no index, so a block from another component is checked before them."""
    if len(block) != nodes:
        raise ValueError(f"a block of {len(block)} rows for a graph of {nodes} nodes")


def padded_zeros(rows: int, width: int) -> Floats:
    """Zeros at least this wide, each row a whole number of aligned vector registers."""
    width += -width % kernels.LANES
    flat = np.zeros(rows * width + kernels.LANES)
    skip = -flat.ctypes.data % _CACHE_LINE // flat.itemsize
    return flat[skip : skip + rows * width].reshape(rows, width)


def centred(block: Floats) -> Floats:
    """The block less its column means."""
    # A product is several times faster than `mean` down the long axis.
    return block - np.full(len(block), 1 / len(block)) @ block


def column_dots(left: Floats, right: Floats) -> Floats:
    """The dot product of each pair of columns."""
    return np.einsum("nr,nr->r", left, right)


def row_dots(left: Floats, right: Floats) -> Floats:
    """The dot product of each pair of rows."""
    return np.einsum("nr,nr->n", left, right)


def apply(laplacian: Laplacian, block: Floats) -> Floats:
    """L block."""
    require_rows(block, laplacian.nodes)
    edges, image = laplacian.edges, np.zeros(block.shape)
    kernels.edges.apply_laplacian(edges.u, edges.v, edges.weight, contiguous(block), image)
    return image


def differences(edges: Edges, block: Floats) -> Floats:
    """``edges.differences(block)``, compiled."""
    rows = np.empty((len(edges), block.shape[1]))
    kernels.edges.differences(edges.u, edges.v, edges.weight, contiguous(block), rows)
    return rows
