"""Writes results to a file, whose name says what it is to hold.

That is a table of the links, the whole result as JSON, a picture, or the augmented graph.
"""

from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Protocol

import attrs

from algconn._input.graph import Graph, Link, label_edges
from algconn._interfaces.sources import Format
from algconn._output.contents import Contents
from algconn._output.documents import Documentable, build_curve_document, stored_document
from algconn._output.graph_files import encode_graph, find_amending_reader
from algconn._output.tables import build_curve_rows, build_rows, csv_text
from algconn._runtime.registry import installed_registry
from algconn._support.errors import InputError
from algconn._support.files import check_destination, extension, write_bytes
from algconn._support.json_text import json_text

PICTURE_EXTENSIONS = (".png", ".svg", ".pdf")
_TABLE_EXTENSION = ".csv"
_JSON_EXTENSION = ".json"


class Writable(Documentable, Protocol):
    """What this module needs of a result."""

    def _contents(self) -> Contents: ...


@attrs.frozen
class Destination:
    """A file to write.

    Attributes
    ----------
    path
        Where to write it.
    graph_format
        The format that the user or the extension names, if the file is to hold the augmented graph.
    is_format_named
        Whether the user named that format.
    """

    path: Path
    graph_format: Format | None
    is_format_named: bool = False

    def choose_writer(self, graph: Graph, *, adds_new_edges: bool) -> Format:
        """Return the format in which to write a graph that was made from ``graph``.

        An extension such as ``.graph`` or ``.txt`` serves several formats. So an input of an
        amending format keeps that format under any of the format's extensions, and also under the
        input's own extension if the input is only thinned.
        """
        assert self.graph_format is not None
        reader = find_amending_reader(graph)
        if self.is_format_named or reader is None:
            return self.graph_format
        assert graph._provenance is not None
        suffix = extension(self.path)
        has_input_suffix = suffix == extension(graph._provenance.name or "")
        if suffix in reader.extensions or (has_input_suffix and not adds_new_edges):
            return reader
        return self.graph_format

    def write(self, results: Sequence[Writable], *, is_curve: bool = False) -> None:
        """Write one result, or with ``is_curve`` the results for several values of k or trades."""
        suffix = extension(self.path)
        if self.graph_format is not None:
            (result,) = results
            data = _encode_augmented_graph(result._contents(), self)
        elif suffix in PICTURE_EXTENSIONS:
            data = _encode_picture(results, suffix.removeprefix("."))
        elif suffix == _TABLE_EXTENSION:
            data = _encode_table(results, is_curve)
        else:
            data = _encode_json(results, is_curve)
        write_bytes(self.path, data)


def prepare_destination(path: Path, format_name: str | None, inputs: Sequence[Any]) -> Destination:
    """Decide what a file is to hold, and refuse it before any work if it cannot be written.

    ``format_name`` is the graph format that the user asked for, if any. ``inputs`` are the files
    that must not be overwritten.
    """
    suffix = extension(path)
    graph_format = None
    if suffix in PICTURE_EXTENSIONS:
        if find_spec("matplotlib") is None:
            raise InputError(f"cannot draw {path} without matplotlib: pip install 'algconn[plot]'")
    elif format_name or suffix not in (_TABLE_EXTENSION, _JSON_EXTENSION):
        graph_format = _build_graph_format(format_name or _find_format_name(path), path)
    check_destination(path, inputs)
    return Destination(path, graph_format, is_format_named=bool(format_name))


def _find_format_name(path: Path) -> str:
    """Return the name of the first format that can write files with this path's extension."""
    formats = [entry.value for entry in installed_registry().of("format")]
    writers = [format_class for format_class in formats if "writing" in format_class.supports]
    for writer in writers:
        if extension(path) in writer.extensions:
            return writer.name
    suffixes = {writer.extensions[0] for writer in writers if writer.extensions}
    suffixes -= {_TABLE_EXTENSION, _JSON_EXTENSION}
    raise InputError(
        f"cannot write {path}: the name must end in .csv or .json, or for the augmented graph "
        f"in one of {', '.join(sorted(suffixes))}"
    )


def _build_graph_format(name: str, path: Path) -> Format:
    writer = installed_registry().build(Format, name, {})
    if "writing" not in writer.supports:
        raise InputError(f"cannot write {path}: the format {writer.name!r} can only be read")
    return writer


def _encode_augmented_graph(contents: Contents, destination: Destination) -> bytes:
    path = destination.path
    if contents.links is None or contents.is_relaxation:
        raise InputError(f"cannot write {path}: this result has no links to add")
    record = contents.input_record
    adds_new_edges = not _are_own_candidates(contents.links, record.graph)
    writer = destination.choose_writer(record.graph, adds_new_edges=adds_new_edges)
    return encode_graph(record.with_links(contents.links), record.graph, writer, path)


def _are_own_candidates(links: Sequence[Link], graph: Graph) -> bool:
    if graph._candidates is None:
        return False
    return set(links) <= set(label_edges(graph, graph._candidates))


def _encode_picture(results: Sequence[Writable], image_format: str) -> bytes:
    # matplotlib is optional, and slow to import.
    from algconn._output.plotting import draw_picture

    return draw_picture([result._contents() for result in results], image_format)


def _encode_table(results: Sequence[Writable], is_curve: bool) -> bytes:
    contents = [result._contents() for result in results]
    rows = build_curve_rows(contents) if is_curve else build_rows(contents[0])
    # A label may hold a lone surrogate, which UTF-8 cannot encode.
    return csv_text(rows).encode(errors="backslashreplace")


def _encode_json(results: Sequence[Writable], is_curve: bool) -> bytes:
    documents = [stored_document(result) for result in results]
    document = build_curve_document(documents) if is_curve else documents[0]
    return json_text(document).encode() + b"\n"
