"""Refiners."""

from algconn.plugin import Refiner, hookimpl
from algconn_plugins.refiners.exchange import Exchange
from algconn_plugins.refiners.none import NoRefinement


@hookimpl
def algconn_refiners() -> list[type[Refiner]]:
    return [Exchange, NoRefinement]
