"""File formats."""

from algconn.plugin import Format, hookimpl
from algconn_plugins.formats.edge_list import EdgeList
from algconn_plugins.formats.g2o import G2o
from algconn_plugins.formats.metis import Metis


@hookimpl
def algconn_formats() -> list[type[Format]]:
    return [EdgeList, Metis, G2o]
