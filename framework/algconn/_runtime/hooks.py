"""The pluggy hooks through which a plugin registers its components, and the kinds of component."""

from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import pluggy

from algconn._interfaces.component import Component
from algconn._interfaces.linear_algebra import LaplacianSolver, Projection
from algconn._interfaces.relaxation import Oracle, SdpSolver
from algconn._interfaces.selecting import Polisher, Refiner, Sparsifier
from algconn._interfaces.sources import Format, Generator
from algconn._support.errors import PluginError

PROJECT = "algconn"
API_VERSION = 4
"""The version of the plugin API.

It rises when plugins are offered something new. Plugins for any earlier version keep working.
"""
hookimpl = pluggy.HookimplMarker(PROJECT)
"""The decorator that marks a plugin's function as a hook, such as ``algconn_sparsifiers``."""

_hookspec = pluggy.HookspecMarker(PROJECT)


def require_api(version: int) -> None:
    """Declare the version of the plugin API that a plugin needs.

    Call it at the top of the plugin. An older algconn then leaves the plugin out and says why,
    where it would otherwise fail on a missing name.

    Parameters
    ----------
    version : int
        The earliest ``API_VERSION`` that the plugin works with.

    Raises
    ------
    PluginError
        If this algconn's API is older.

    Examples
    --------
    >>> from algconn.plugin import require_api
    >>> require_api(1)
    """
    if not 1 <= version <= API_VERSION:
        raise PluginError(
            f"it needs version {version} of the plugin API, and this algconn has {API_VERSION}"
        )


class Hooks:
    """The hooks that a plugin module may implement. Each one only returns what it provides."""

    @_hookspec
    def algconn_laplacian_solvers(self) -> Iterable[type[LaplacianSolver]] | None:
        """Laplacian solver classes."""

    @_hookspec
    def algconn_projections(self) -> Iterable[type[Projection]] | None:
        """Projection classes."""

    @_hookspec
    def algconn_oracles(self) -> Iterable[type[Oracle]] | None:
        """Oracle classes."""

    @_hookspec
    def algconn_sdp_solvers(self) -> Iterable[type[SdpSolver]] | None:
        """SDP solver classes."""

    @_hookspec
    def algconn_sparsifiers(self) -> Iterable[type[Sparsifier]] | None:
        """Sparsifier classes."""

    @_hookspec
    def algconn_refiners(self) -> Iterable[type[Refiner]] | None:
        """Refiner classes."""

    @_hookspec
    def algconn_polishers(self) -> Iterable[type[Polisher]] | None:
        """Polisher classes."""

    @_hookspec
    def algconn_formats(self) -> Iterable[type[Format]] | None:
        """File format classes."""

    @_hookspec
    def algconn_generators(self) -> Iterable[type[Generator]] | None:
        """Gallery generator classes."""

    @_hookspec
    def algconn_presets(self) -> Mapping[str, Mapping[str, Any]] | None:
        """Configs by name. Whatever one leaves out comes from the preset ``default``."""


@attrs.frozen
class Kind:
    """An interface, and the key that names it in configs and messages."""

    key: str
    interface: type[Component]

    @property
    def hook(self) -> str:
        """The name of the hook that registers components of this kind."""
        return f"algconn_{self.key}s"


PIPELINE_KINDS = (
    Kind("laplacian_solver", LaplacianSolver),
    Kind("projection", Projection),
    Kind("oracle", Oracle),
    Kind("sdp_solver", SdpSolver),
    Kind("sparsifier", Sparsifier),
    Kind("refiner", Refiner),
    Kind("polisher", Polisher),
)
KINDS = (*PIPELINE_KINDS, Kind("format", Format), Kind("generator", Generator))


def kind_of(component: type[Component]) -> Kind:
    """Return the kind that a component class, or an interface, belongs to."""
    # A run asks about the interfaces often, and a subclass test of an abstract class is slow.
    for kind in KINDS:
        if kind.interface is component:
            return kind
    return next(kind for kind in KINDS if issubclass(component, kind.interface))
