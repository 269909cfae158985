"""Solvers of the relaxation."""

from algconn.plugin import SdpSolver, hookimpl
from algconn_plugins.sdp_solvers.exact import Exact
from algconn_plugins.sdp_solvers.flow import Flow
from algconn_plugins.sdp_solvers.frank_wolfe import FrankWolfe
from algconn_plugins.sdp_solvers.mwu import Mwu
from algconn_plugins.sdp_solvers.none import NoRelaxation


@hookimpl
def algconn_sdp_solvers() -> list[type[SdpSolver]]:
    return [Flow, Mwu, Exact, FrankWolfe, NoRelaxation]
