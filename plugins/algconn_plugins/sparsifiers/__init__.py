"""The built-in sparsifiers, which round the relaxation's fractional weights to a few links.

``systematic``, ``largest``, ``greedy``, ``fiedler`` and ``resistance-greedy`` choose whole links.
``bss``, ``kmst`` and ``resistance`` are spectral sparsifiers, which also choose a weight for each
link.
"""

from algconn.plugin import Sparsifier, hookimpl
from algconn_plugins.sparsifiers.bss import Bss
from algconn_plugins.sparsifiers.fiedler import Fiedler
from algconn_plugins.sparsifiers.greedy import Greedy
from algconn_plugins.sparsifiers.kmst import Kmst
from algconn_plugins.sparsifiers.largest import Largest
from algconn_plugins.sparsifiers.resistance import Resistance
from algconn_plugins.sparsifiers.resistance_greedy import ResistanceGreedy
from algconn_plugins.sparsifiers.systematic import Systematic


@hookimpl
def algconn_sparsifiers() -> list[type[Sparsifier]]:
    """Register the built-in sparsifiers."""
    return [Systematic, Largest, Greedy, Fiedler, ResistanceGreedy, Bss, Kmst, Resistance]
