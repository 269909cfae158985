"""The two interfaces that bring graphs in: file formats and gallery generators."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from algconn._edges import Edges, Ints
from algconn._errors import InputError
from algconn._interfaces import Component
from algconn._text import decode


@attrs.frozen(eq=False)
class Source:
    """A file to be read."""

    name: str
    data: bytes = attrs.field(repr=False)

    @cached_property
    def lines(self) -> list[str]:
        """The decoded lines, blank ones too, without their endings."""
        return decode(self.data, self.name).removesuffix("\n").split("\n")

    def error(self, line: int, cause: str) -> InputError:
        """The error to raise about a line, counted from 1."""
        return InputError(f"{self.name}, line {line}: {cause}")


@attrs.frozen(eq=False)
class Listing:
    """Edges just as their source lists them. The core checks weights, loops and repeats."""

    labels: Sequence[Hashable]
    """The label of each node, in the order of the numbers that ``edges`` uses."""
    edges: Edges
    lines: Ints | None = attrs.field(default=None, kw_only=True)
    """The line of each edge, for messages."""
    is_candidate: NDArray[np.bool_] | None = attrs.field(default=None, kw_only=True)
    """Which edges are candidates, where the source brings its own."""
    parallel: bool = attrs.field(default=False, kw_only=True)
    """Whether a repeated pair always means another edge, as a second measurement does."""
    notes: tuple[str, ...] = attrs.field(default=(), kw_only=True)


class Format(Component, ABC):
    """Reads one kind of file."""

    extensions: ClassVar[tuple[str, ...]] = ()
    """Lower-case endings, with the dot, that mark this format."""

    def recognises(self, source: Source) -> bool:
        """Whether the content alone is unmistakably of this format."""
        return False

    @abstractmethod
    def read(self, source: Source) -> Listing:
        """The file's nodes and edges. Raises ``source.error(...)`` for a line that is wrong."""


class Generator(Component, ABC):
    """Makes the graph ``gallery:NAME:option=value,...``. The same options give the same graph."""

    @abstractmethod
    def generate(self) -> Listing:
        """The graph's nodes and edges."""
