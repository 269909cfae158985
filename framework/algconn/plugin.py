"""What a plugin needs: the interfaces, the values that they exchange, and ``hookimpl``.

A plugin implements one or more of the interfaces ``LaplacianSolver``, ``Projection``, ``Oracle``,
``SdpSolver``, ``Sparsifier``, ``Refiner``, ``Polisher``, ``Format`` and ``Generator``. It registers
them with a hook, in a module that the entry-point group ``algconn`` names. ``algconn plugins new``
writes such a package.

Examples
--------
>>> import algconn
>>> from algconn.plugin import Sparsifier, hookimpl
>>> class Heaviest(Sparsifier):
...     name = "heaviest"
...
...     def sparsify(self, problem, fractional, context):
...         return problem.select(fractional.weights)
>>> @hookimpl
... def algconn_sparsifiers():
...     return [Heaviest]

A component can also go straight into a config, with no package:

>>> result = algconn.augment("gallery:path:4", 1, config={"sparsifier": Heaviest()})
>>> result.config["sparsifier"]
{'name': 'heaviest'}
"""

from algconn._interfaces.component import Component
from algconn._interfaces.context import Context
from algconn._interfaces.linear_algebra import (
    Eigenspace,
    LaplacianSolver,
    PreparedSolver,
    Projection,
)
from algconn._interfaces.relaxation import (
    Embedding,
    Fractional,
    Oracle,
    Prices,
    Response,
    SdpSolver,
)
from algconn._interfaces.selecting import Polisher, Refiner, Sparsifier
from algconn._interfaces.sources import Format, Generator, Listing, Source
from algconn._model.allowance import Allowance
from algconn._model.arrays import Floats, Ints
from algconn._model.certificate import Certificate
from algconn._model.edges import Edges, Laplacian
from algconn._model.pairs import Pairs
from algconn._model.problem import Problem
from algconn._model.selection import Searched, Selection
from algconn._model.threshold import Threshold
from algconn._runtime.hooks import API_VERSION, hookimpl, require_api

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
    "Polisher",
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
