"""File formats."""

from algconn.plugin import Format, hookimpl
from algconn_plugins.formats.dimacs import Dimacs
from algconn_plugins.formats.g2o import G2o
from algconn_plugins.formats.gexf import Gexf
from algconn_plugins.formats.gml import Gml
from algconn_plugins.formats.graphml import GraphMl
from algconn_plugins.formats.laplacian_opt import LaplacianOpt
from algconn_plugins.formats.matrix_market import MatrixMarket
from algconn_plugins.formats.metis import Metis
from algconn_plugins.formats.node_link import NodeLink
from algconn_plugins.formats.npz import Npz
from algconn_plugins.formats.pajek import Pajek
from algconn_plugins.formats.table import Csv, EdgeList, Tsv


@hookimpl
def algconn_formats() -> list[type[Format]]:
    tables: list[type[Format]] = [EdgeList, Csv, Tsv]
    # The first to recognise a file reads it, so the stricter signatures come first.
    return [
        *tables,
        Npz,
        MatrixMarket,
        GraphMl,
        Gexf,
        LaplacianOpt,
        NodeLink,
        Gml,
        Pajek,
        Dimacs,
        Metis,
        G2o,
    ]
