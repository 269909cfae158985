"""The fields and methods that the result classes share."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

import attrs

from algconn._input.input_record import InputRecord
from algconn._model.certificate import Certificate
from algconn._output.contents import Contents, Outcome
from algconn._output.documents import Layout, build_document
from algconn._output.results.field_docs import inherit_field_docs
from algconn._output.results.status import Status
from algconn._output.writing import prepare_destination
from algconn._runtime.run_log import Step
from algconn._support.errors import InputError


@attrs.frozen(eq=False, kw_only=True)
class BaseResult(ABC):
    """What every result has.

    Attributes
    ----------
    nodes : sequence
        The labels of the nodes, in the order of the rows of vectors and certificates. With
        ``largest_component=True``, they are only the nodes of that component.
    config : dict
        Every setting of the run, with the defaults filled in. A component that chose a method
        automatically records it under ``"chose"``. Passing this as ``config=`` repeats the run.
    seed : int
        The random seed of the run.
    seconds : dict of str to float
        The wall-clock time of each stage that ran (``"read"``, ``"relax"``, ``"round"``,
        ``"refine"``, ``"polish"`` and ``"certify"``), and the ``"total"``.
    notes : tuple of str
        Remarks for the user, such as that self-loops were dropped from the input.
    """

    nodes: Sequence[Hashable] = attrs.field(repr=False)
    config: dict[str, Any] = attrs.field(repr=False)
    seed: int = attrs.field(repr=False)
    seconds: dict[str, float] = attrs.field(repr=False)
    notes: tuple[str, ...] = attrs.field(repr=False)
    # The input that the result is about. A result that was built by hand has none.
    _input_record: InputRecord | None = attrs.field(default=None, repr=False, alias="subject")

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to the object that ``--json`` prints.

        Returns
        -------
        dict
            The result's figures under the names of its fields, with ``format_version``, a
            description of the ``input``, and the ``versions`` of the software. ``nodes`` is a
            count here. The labels, the history, any certificate and the Fiedler vector are left
            out, and `write` puts them in a ``.json`` file.

        Examples
        --------
        >>> import algconn
        >>> document = algconn.augment("gallery:path:4", 1).to_dict()
        >>> document["nodes"], document["edges"]
        (4, [[0, 3, 1.0]])
        """
        return build_document(self)

    def write(self, path: str | os.PathLike[str], *, format: str | None = None) -> None:
        """Write the links, the whole result, a picture or the augmented graph to a file.

        The file is written whole or not at all, and never over an input of the result.

        Parameters
        ----------
        path : str or path-like
            The file. Its extension says what to write, and a further ``.gz`` compresses it.

            - ``.csv``: the links, the shares of a relaxation, or the Fiedler vector.
            - ``.json``: the whole result with its certificate, which `verify` can check.
            - ``.png``, ``.svg`` or ``.pdf``: a picture. This needs matplotlib.
            - That of a graph format, such as ``.graphml``: the graph with the new links.
        format : str, optional
            The name of a graph format in which to write the augmented graph, where the extension
            does not say so. For example, ``"csv"`` writes all the edges and not only the new ones.

        Raises
        ------
        InputError
            If the file cannot be written or is an input, if the extension is unknown, or if the
            format cannot hold this result.
        ConfigError
            If there is no format of that name.

        Examples
        --------
        >>> import algconn
        >>> from pathlib import Path
        >>> algconn.augment("gallery:path:4", 1).write("links.csv")
        >>> print(Path("links.csv").read_text())
        u,v,weight
        0,3,1.0
        """
        inputs = self._require_input().paths
        prepare_destination(Path(path), format, inputs).write([self])

    @property
    @abstractmethod
    def _layout(self) -> Layout:
        """The attributes that go into the JSON document."""

    @abstractmethod
    def _contents(self) -> Contents:
        """Return what a table, a graph file or a picture can show of this result."""

    def _require_input(self) -> InputRecord:
        if self._input_record is None:
            raise InputError("this result was built by hand, and does not know its input")
        return self._input_record


@inherit_field_docs
@attrs.frozen(eq=False, kw_only=True)
class BoundedResult(BaseResult):
    """What every result with a λ₂ and an upper bound has.

    Attributes
    ----------
    lambda2 : float
        λ₂ of the graph with the answer added. The core measures it with its own eigensolver.
    lambda2_before : float
        λ₂ of the graph without any candidate. It is 0 if that graph is disconnected.
    upper_bound : float
        No answer to the same ``problem``, within the same limits, has a λ₂ above this.
    gap : float
        ``1 - lambda2 / upper_bound``. A gap of 0.05 proves that the answer has at least 95% of
        the best possible λ₂. It may be much closer, since the bound need not be tight.
    status : Status
        Why the run ended.
    k : int
        The limit on the number of links, or on the sum of their shares or multipliers. A
        percentage has been turned into a count. Unless reweighting, it is at most the number of
        candidates, and if no k was given it is the number that could be used.
    budget : float or None
        The limit on the total cost of the links, if there was one.
    max_new_degree : int or list or None
        The limit on the new links at a node, if there was one. It is one number for all nodes,
        or a list in the order of ``nodes`` with None for a node that has no limit.
    certificate : Certificate
        The evidence from which `verify` derives ``certified_bound``.
    certified_bound : float
        The bound that ``certificate`` proves. It equals ``upper_bound``, unless an exhaustive
        search has shown a lower one.
    bound_rests_on : {"certificate", "search"}
        What ``upper_bound`` follows from. `verify` can check a certificate, but not a search.
    history : tuple of Step
        The values of λ₂ and the bound during the run, in the order of time.
    """

    lambda2: float
    lambda2_before: float
    upper_bound: float
    status: Status
    k: int
    certificate: Certificate = attrs.field(repr=False)
    history: tuple[Step, ...] = attrs.field(repr=False)
    certified_bound: float = attrs.field(repr=False)
    budget: float | None = attrs.field(default=None, repr=False)
    max_new_degree: int | list[int | None] | None = attrs.field(default=None, repr=False)

    @certified_bound.default
    def _default_certified_bound(self) -> float:
        return self.upper_bound

    @property
    def bound_rests_on(self) -> str:
        """What ``upper_bound`` follows from: ``"certificate"`` or ``"search"``."""
        return "search" if self.upper_bound < self.certified_bound else "certificate"

    @property
    def gap(self) -> float:
        """The share of the upper bound that λ₂ does not reach. It is 0 if the bound is 0."""
        if self.upper_bound > 0:
            return 1 - self.lambda2 / self.upper_bound
        return 0.0

    def _outcome(self) -> Outcome:
        return Outcome(
            k=self.k,
            lambda2_before=self.lambda2_before,
            lambda2=self.lambda2,
            upper_bound=self.upper_bound,
            history=self.history,
            seconds=self.seconds["total"],
        )
