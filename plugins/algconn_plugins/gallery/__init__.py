"""Generated graphs."""

from algconn.plugin import Generator, hookimpl
from algconn_plugins.gallery.expanders import Expanders
from algconn_plugins.gallery.networks import Preferential, Roads
from algconn_plugins.gallery.robot import Robot
from algconn_plugins.gallery.shapes import Complete, Cycle, Grid, Path, Star


@hookimpl
def algconn_generators() -> list[type[Generator]]:
    return [Robot, Expanders, Roads, Preferential, Path, Cycle, Star, Complete, Grid]
