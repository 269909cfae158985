"""Kernels that evaluate and make the moves of a local search.

Start with ``swap_ratio``, which states the one formula by which every move is evaluated. Three
modules apply it to different sets of moves:

- ``shortlist`` swaps links within a shortlist of the candidates, and ``greedy`` only adds them.
- ``small_graph`` swaps among all the candidates of a graph whose inverse can be held in full.
- ``all_pairs`` adds and moves links among all the pairs of a few nodes.

``resistance_swaps`` swaps links within a shortlist too, but to lower tr L⁺. ``inverse_updates``,
``triangles`` and ``limits`` hold what those share. ``conductance`` estimates how well each node is
connected to its surroundings, and ``neighbourhoods`` lists those surroundings.

Matrices have their rows padded with zeros to a whole number of vector registers, so ``len(matrix)``
is the true size and ``matrix.shape[1]`` may be larger. Inner loops use unsigned indices, because
numba's check for a negative index would keep them from being vectorised.
"""

from typing import TYPE_CHECKING

from algconn_plugins._kernels import lazy_submodules

if TYPE_CHECKING:
    from algconn_plugins._kernels.search import (
        all_pairs,
        conductance,
        greedy,
        inverse_updates,
        limits,
        neighbourhoods,
        resistance_swaps,
        shortlist,
        small_graph,
        swap_ratio,
    )

__all__ = [
    "all_pairs",
    "conductance",
    "greedy",
    "inverse_updates",
    "limits",
    "neighbourhoods",
    "resistance_swaps",
    "shortlist",
    "small_graph",
    "swap_ratio",
]

__getattr__ = lazy_submodules(__name__, __all__)
