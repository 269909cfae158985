"""Oracles."""

from algconn.plugin import Oracle, hookimpl
from algconn_plugins.oracles.auto import Auto
from algconn_plugins.oracles.knapsack import Knapsack
from algconn_plugins.oracles.lp import Lp
from algconn_plugins.oracles.paper import Paper
from algconn_plugins.oracles.top_k import TopK


@hookimpl
def algconn_oracles() -> list[type[Oracle]]:
    return [Auto, TopK, Knapsack, Lp, Paper]
