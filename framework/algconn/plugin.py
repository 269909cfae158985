"""What a plugin needs: the interfaces, the values that they exchange, and ``hookimpl``."""

from algconn._allowance import Allowance
from algconn._certificate import Certificate
from algconn._context import Context
from algconn._edges import Edges, Floats, Ints, Laplacian
from algconn._hooks import API_VERSION, hookimpl, require_api
from algconn._interfaces import (
    Component,
    Eigenspace,
    Embedding,
    Fractional,
    LaplacianSolver,
    Oracle,
    PreparedSolver,
    Prices,
    Projection,
    Refiner,
    Response,
    SdpSolver,
    Sparsifier,
)
from algconn._pairs import Pairs
from algconn._problem import Problem, Searched, Selection, Threshold
from algconn._sources import Format, Generator, Listing, Source

__all__ = [
    "API_VERSION",
    "Allowance",
    "Certificate",
    "Component",
    "Context",
    "Edges",
    "Eigenspace",
    "Embedding",
    "Floats",
    "Format",
    "Fractional",
    "Generator",
    "Ints",
    "Laplacian",
    "LaplacianSolver",
    "Listing",
    "Oracle",
    "Pairs",
    "PreparedSolver",
    "Prices",
    "Problem",
    "Projection",
    "Refiner",
    "Response",
    "SdpSolver",
    "Searched",
    "Selection",
    "Source",
    "Sparsifier",
    "Threshold",
    "hookimpl",
    "require_api",
]
