"""Draws a pose graph's full map beside the maps that several methods leave. This needs GTSAM.

The thinned maps come from the file's own measurements. Their errors are small beside the size of a
map, so each pose is coloured by its distance from the full map, on one scale for all methods.
"""

import argparse
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from PIL import Image

import algconn
from benchmarks import map_methods
from benchmarks.map_error import PoseGraph
from benchmarks.peers.mac import Mac, Triples
from benchmarks.pose_measurements import Floats
from benchmarks.problems import Instance, load_pose_instance

# The title of each peer's map, by its name on the command line.
_PEERS = {"mac": "MAC", "even": "evenly spaced", "greedy": "resistance greedy"}
# A README is about 840 pixels wide, where this width shows text at its usual size.
_WIDTH_INCHES = 9
# Nearly two pixels for each of the README's keep the lines sharp on a dense screen.
_DOTS_PER_INCH = 170
# The height that the titles and the colour bar take. Empirical.
_TEXT_INCHES = 1.3
# A map that is taller than this multiple of its width is drawn smaller.
_MAX_ASPECT = 1.5
# A palette of this size keeps the lines smooth, in a much smaller file. Empirical.
_PALETTE_COLOURS = 112
# The width of the trajectory in points. Empirical.
_LINE_WIDTH = 0.9
# No error is blue and the largest is red. None of these colours fades against white.
_COLOURS = ["#0b5394", "#f0a800", "#b30000"]
# The palette can hold this many steps between them, with the shades that smooth their lines.
_COLOUR_STEPS = 9
# The colours end at this percentile of the distances, so that a few poses do not set the scale.
_TOP_PERCENTILE = 98


def main(argv: Sequence[str] | None = None) -> None:
    command_line = argparse.ArgumentParser(description=__doc__)
    command_line.add_argument("file", type=Path, help="a 2-D or 3-D g2o file")
    command_line.add_argument("-k", required=True, help="the loop closures to keep: 40, or 5%%")
    command_line.add_argument("--mac", type=Path, help="a checkout of MAC, for the peer mac")
    map_methods.add_methods_argument(command_line, ["slam"])
    command_line.add_argument("--peers", nargs="*", choices=_PEERS, default=["mac"])
    command_line.add_argument("--output", type=Path, default=Path("maps.png"), help="a PNG file")
    arguments = command_line.parse_args(argv)
    if "mac" in arguments.peers and arguments.mac is None:
        command_line.error("the peer mac needs --mac")
    try:
        graph = algconn.read_graph(arguments.file)
        instance = load_pose_instance(arguments.file, arguments.k)
        pose_graph = PoseGraph.load(arguments.file)
    except (algconn.InputError, ValueError) as error:
        raise SystemExit(str(error)) from None
    if instance.k == 0:
        command_line.error("-k must keep at least one loop closure")

    selections = {}
    for peer in arguments.peers:
        links = _run_peer(peer, instance, arguments.mac)
        selections[_PEERS[peer]] = map_methods.convert_to_ids(links, graph)
    for method in arguments.methods:
        selections[f"algconn, {method}"] = list(method.solve(graph, instance.k).edges)
    maps = {f"all {len(instance.candidates):,} loop closures\n": pose_graph.optimum.positions}
    for name, links in selections.items():
        positions = pose_graph.optimise_thinned(links)
        if positions is None:
            raise SystemExit(f"the links of {name} leave the graph disconnected")
        real = pose_graph.measure_distance(positions)
        expected = pose_graph.expected_error(links)
        title = f"{name}: {len(links):,} kept\nerror {real:#.3g}, expected {expected:#.3g}"
        maps[title] = positions
    _save_with_palette(_draw_maps(pose_graph, maps), arguments.output)


def _run_peer(peer: str, instance: Instance, checkout: Path) -> Triples:
    if peer == "greedy":
        return map_methods.choose_by_greedy(instance)
    if peer == "even":
        return map_methods.choose_evenly(instance)
    mac = Mac(checkout, instance.nodes, instance.base, instance.candidates, instance.k)
    return map_methods.choose_best_rounding(instance, mac, mac.solve())


def _draw_maps(pose_graph: PoseGraph, maps: dict[str, Floats]) -> Figure:
    """Draw each set of positions under its title."""
    optimum = pose_graph.optimum.positions
    view = _choose_view(optimum)
    width, height = np.ptp(optimum @ view, axis=0)
    map_inches = _WIDTH_INCHES / len(maps) * min(height / width, _MAX_ASPECT)
    size = (_WIDTH_INCHES, map_inches + _TEXT_INCHES)
    figure = Figure(figsize=size, dpi=_DOTS_PER_INCH, layout="constrained")
    panels = figure.subplots(1, len(maps), sharex=True, sharey=True)

    distances = np.linalg.norm(np.array(list(maps.values())) - optimum, axis=2)
    colour_map = LinearSegmentedColormap.from_list("error", _COLOURS, _COLOUR_STEPS)
    scale = ScalarMappable(Normalize(0, np.percentile(distances, _TOP_PERCENTILE)), colour_map)
    odometry = pose_graph.measurements.ends[pose_graph.is_odometry]
    for axes, title, distance in zip(panels, maps, distances, strict=True):
        colours = scale.to_rgba(distance[odometry].mean(axis=1))
        _draw_segments(axes, (maps[title] @ view)[odometry], colours)
        axes.set_title(title, fontsize="medium")
    label = "distance from the map with all loop closures, in the file's unit"
    figure.colorbar(
        scale, ax=panels, location="bottom", shrink=0.5, aspect=45, extend="max", label=label
    )
    return figure


def _choose_view(positions: Floats) -> Floats:
    """Return the projection on the two axes of the widest spread. It never mirrors a 2-D map."""
    _, _, axes = np.linalg.svd(positions - positions.mean(axis=0), full_matrices=False)
    axes[0] *= np.sign(np.linalg.det(axes))
    return axes[:2].T


def _draw_segments(axes: Axes, segments: Floats, colours: Floats) -> None:
    lines = LineCollection(segments, colors=colours, linewidths=_LINE_WIDTH, capstyle="round")
    axes.add_collection(lines)
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()


def _save_with_palette(figure: Figure, path: Path) -> None:
    full_colour = BytesIO()
    figure.savefig(full_colour, format="png")
    with Image.open(full_colour) as image:
        reduced = image.convert("RGB").quantize(_PALETTE_COLOURS, Image.Quantize.MAXCOVERAGE)
    reduced.save(path, format="png", optimize=True)


if __name__ == "__main__":
    main()
