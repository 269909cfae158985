"""The files that ``-o`` and ``--plot`` name, which are checked before the work starts."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from algconn._cli.console import print_message
from algconn._cli.progress import show_progress
from algconn._input.graph import Graph
from algconn._interfaces.sources import Format
from algconn._output.graph_files import find_amending_reader, require_encodable
from algconn._output.results import Result
from algconn._output.writing import PICTURE_EXTENSIONS, Destination, prepare_destination
from algconn._runtime.registry import installed_registry
from algconn._support.errors import AlgconnError, InputError
from algconn._support.files import extension


def prepare_destinations(arguments: argparse.Namespace) -> list[Destination]:
    """Decide what each output file is to hold, and refuse any that cannot be written."""
    paths = list(arguments.output)
    if arguments.plot is not None:
        if extension(arguments.plot) not in PICTURE_EXTENSIONS:
            raise InputError(
                f"cannot draw {arguments.plot}: the name must end in .png, .svg or .pdf"
            )
        paths.append(arguments.plot)
    if arguments.output_format and not arguments.output:
        raise InputError("--output-format needs -o FILE")
    inputs = [arguments.graph, arguments.config, getattr(arguments, "candidates", None)]
    degree_limits = getattr(arguments, "max_new_degree", None)
    if isinstance(degree_limits, str):
        inputs.append(degree_limits)
    return [prepare_destination(path, arguments.output_format, inputs) for path in paths]


def require_graph_outputs(
    destinations: Sequence[Destination], graph: Graph, arguments: argparse.Namespace, is_curve: bool
) -> None:
    """Refuse any graph file that could not hold the answer for this graph."""
    for destination in destinations:
        if destination.graph_format is None:
            continue
        if arguments.command not in ("augment", "sparsify") or is_curve:
            raise InputError(
                f"cannot write {destination.path}: a graph comes only from augment or sparsify, "
                "with one value of k and one trade; the name must end in .csv or .json"
            )
        adds_new_edges = not _selects_from_graph_file(graph, arguments)
        writer = destination.choose_writer(graph, adds_new_edges=adds_new_edges)
        require_encodable(graph, writer, destination.path, adds_new_edges=adds_new_edges)
        if not destination.is_format_named:
            _note_shared_extension(destination.path, graph, writer)


def write_outputs(
    destinations: Sequence[Destination], results: Sequence[Result], is_curve: bool
) -> None:
    """Write every file that can be written, and only then raise the first error, if any."""
    errors = []
    for destination in destinations:
        try:
            with show_progress(f"writing {extension(destination.path)}"):
                destination.write(results, is_curve=is_curve)
        except AlgconnError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def _note_shared_extension(path: Path, graph: Graph, writer: Format) -> None:
    """Say so if a pose graph loses its records under a name that could mean a pose graph too."""
    reader = find_amending_reader(graph)
    if reader is None or "amending" in writer.supports:
        return
    formats = [entry.value for entry in installed_registry().of("format")]
    if any("amending" in each.supports and extension(path) in each.extensions for each in formats):
        print_message(
            f"note: {path} is written as {writer.name}, so it holds the weighted edges and none of "
            f"the {reader.name} input's records"
        )


def _selects_from_graph_file(graph: Graph, arguments: argparse.Namespace) -> bool:
    """Whether every link of the answer will be one of the graph's own candidates, unchanged."""
    if arguments.command != "augment" or arguments.reweight or arguments.candidates:
        return False
    return graph._candidates is not None
