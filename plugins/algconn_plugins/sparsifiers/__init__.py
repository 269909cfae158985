"""Sparsifiers."""

from algconn.plugin import Sparsifier, hookimpl
from algconn_plugins.sparsifiers.bss import Bss
from algconn_plugins.sparsifiers.fiedler import Fiedler
from algconn_plugins.sparsifiers.greedy import Greedy
from algconn_plugins.sparsifiers.kmst import Kmst
from algconn_plugins.sparsifiers.largest import Largest
from algconn_plugins.sparsifiers.resistance import Resistance
from algconn_plugins.sparsifiers.systematic import Systematic


@hookimpl
def algconn_sparsifiers() -> list[type[Sparsifier]]:
    return [Systematic, Largest, Greedy, Fiedler, Bss, Kmst, Resistance]
