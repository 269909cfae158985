"""Works out what the picture of a network shows, apart from how it is drawn."""

from collections.abc import Hashable, Sequence

import attrs
import numpy as np

from algconn._certify.eigensolver import measure_lambda2
from algconn._input.graph import Graph, full_laplacian, number_links
from algconn._input.input_record import OWN
from algconn._model.arrays import Floats
from algconn._model.edges import Edges, Laplacian
from algconn._output.contents import Contents
from algconn._output.plotting.layout import compute_layout
from algconn._runtime.config import resolve_config
from algconn._runtime.context import new_context
from algconn._runtime.trade import format_trade
from algconn._support.errors import count_noun
from algconn._support.terminal import printable
from algconn._support.threads import single_threaded_blas

# A link with a share of at most this would be too thin to see, and is left out.
_MIN_SHARE = 0.02
# The Fiedler vector only gives the colours, so a rough one is enough.
_FIEDLER_TOLERANCE = 1e-3
# A longer file name is cut, so that the title fits above the network.
_MAX_NAME_LENGTH = 48


@attrs.frozen(eq=False, kw_only=True)
class Scene:
    """A network that is ready to draw.

    Attributes
    ----------
    labels, positions, fiedler_vector
        The label, the point in the plane, and the value that gives the colour, for each node.
    edges
        The edges of the graph without the new links.
    links, shares
        The new links, and the fraction of each that is taken.
    title, colour_label
        The captions of the picture and of its colour bar.
    """

    labels: Sequence[Hashable]
    positions: Floats
    fiedler_vector: Floats
    edges: Edges
    links: Edges
    shares: Floats
    title: str
    colour_label: str


def build_scene(contents: Contents) -> Scene:
    """Build the scene of a result, computing a layout and a Fiedler vector where it has none."""
    graph = contents.input_record.solved_graph
    chose_among_own_edges = contents.input_record.rule == OWN and contents.links is not None
    base = graph._base if chose_among_own_edges else full_laplacian(graph)
    links, shares = _select_visible_links(contents)

    # The Fiedler vector from before the links shows the bottleneck that they bridge. A disconnected
    # graph has no useful one, so the vector from after them is shown.
    is_connected = base.components()[0] == 1
    shown = base if is_connected else Laplacian(base.nodes, base.edges + links)
    fiedler_vector = contents.fiedler_vector
    if fiedler_vector is None:
        fiedler_vector = _compute_fiedler_vector(shown)
    colour_label = "Fiedler vector"
    if len(links) > 0:
        colour_label += " before" if is_connected else " after"

    return Scene(
        labels=graph.nodes,
        positions=_find_positions(graph, shown.edges),
        fiedler_vector=fiedler_vector,
        edges=base.edges,
        links=links,
        shares=shares,
        title=_format_title(contents, len(links)),
        colour_label=colour_label,
    )


def _select_visible_links(contents: Contents) -> tuple[Edges, Floats]:
    """Return the links to draw, numbered and with their weights scaled, and their shares."""
    if contents.links is None:
        return Edges([], [], []), np.empty(0)
    shares = np.ones(len(contents.links)) if contents.shares is None else contents.shares
    links = number_links(contents.input_record.solved_graph, contents.links).scaled(shares)
    is_visible = shares > _MIN_SHARE
    return links.take(is_visible), shares[is_visible]


def _compute_fiedler_vector(laplacian: Laplacian) -> Floats:
    context = new_context(resolve_config(None))
    with single_threaded_blas():
        return measure_lambda2(laplacian, context, tolerance=_FIEDLER_TOLERANCE).vector


def _find_positions(graph: Graph, edges: Edges) -> Floats:
    """Return the graph's coordinates if they are finite and not all equal, or else a layout."""
    coordinates = graph._coordinates
    if coordinates is not None and np.isfinite(coordinates).all():
        extent = np.ptp(coordinates, axis=0)
        if extent.any():
            return coordinates
    return compute_layout(len(graph.nodes), edges)


def _format_title(contents: Contents, link_count: int) -> str:
    provenance = contents.input_record.graph._provenance
    path = provenance.name if provenance and provenance.name else "the network"
    file_name = path.replace("\\", "/").rpartition("/")[2]
    name = printable(file_name)[:_MAX_NAME_LENGTH]
    if contents.links is None:
        return name
    if contents.is_relaxation:
        return f"{name}: shares of links"
    title = f"{name}: {count_noun(link_count, 'new link')}"
    if contents.outcome is None or isinstance(contents.outcome.trade, str):
        return title
    return f"{title}, trade {format_trade(contents.outcome.trade)}"
