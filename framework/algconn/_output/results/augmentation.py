"""The results of ``augment`` and ``curve``."""

import math
from typing import Any

import attrs

from algconn._input.graph import Link
from algconn._model.certificate import Certificate
from algconn._output.contents import Contents
from algconn._output.documents import Layout, augmentation_layout
from algconn._output.results.base import BoundedResult
from algconn._output.results.field_docs import inherit_field_docs
from algconn._runtime.trade import NONE, TRADE


@inherit_field_docs
@attrs.frozen(eq=False, kw_only=True)
class Augmentation(BoundedResult):
    """The links to add, and a bound on the λ₂ that any other choice could reach.

    `augment` returns one, and `curve` returns one for each value of k and each trade.

    Attributes
    ----------
    edges : list of tuple
        The links to add, as ``(u, v, weight)`` with the labels of the input. The weight is the
        one at which the link is added.
    multipliers : list of float
        For each of ``edges``, its weight divided by the candidate's listed weight. They are all 1
        unless reweighting.
    problem : {"selecting", "reweighting", "target"}
        The problem that was solved, and that the bound is for.

        - ``"selecting"``: choose at most k candidates, each at its listed weight.
        - ``"reweighting"``: choose at most ``max_edges`` candidates, and multipliers for them that
          sum to at most k. A bound for selecting does not hold for this problem.
        - ``"target"``: reach a given λ₂ with few or cheap links. The result is an `Attainment`.

        The other result classes have ``"relaxation"``, ``"decision"`` and ``"sparsification"``.
    max_edges : int or None
        When reweighting, the limit on the number of links, if there was one.
    costs : list of float or None
        The cost of each of ``edges``. It is None unless there was a budget, or a target and
        candidates with costs.
    cost : float or None
        The sum of ``costs``.
    resistance : float or None
        The mean effective resistance over all pairs of nodes, with the links, as the core measured
        it. It is None if the graph is disconnected, or if it was not measured: unless a ``trade``
        was given, that is done only where an exact figure takes little time.
    resistance_error : float or None
        The standard error of ``resistance``. It is 0 if that figure is exact but for rounding.
    resistance_before : float or None
        The same as ``resistance``, for the graph without the links.
    resistance_before_error : float or None
        The standard error of ``resistance_before``.
    lambda2_given_up : float
        The share of the λ₂ found that was traded for a lower resistance. ``lambda2`` and ``gap``
        are those after the trade.

    See Also
    --------
    Attainment : The result of ``augment`` with a target.
    verify : Check a result independently.

    Examples
    --------
    The best single link closes a path into a cycle:

    >>> import algconn
    >>> result = algconn.augment("gallery:path:6", 1)
    >>> result.edges
    [(0, 5, 1.0)]
    >>> round(result.lambda2_before, 3), round(result.lambda2, 3)
    (0.268, 1.0)
    >>> result.lambda2 <= result.upper_bound
    True
    """

    edges: list[Link] = attrs.field(repr=False)
    multipliers: list[float] = attrs.field(factory=list, repr=False)
    problem: str = "selecting"
    max_edges: int | None = attrs.field(default=None, repr=False)
    costs: list[float] | None = attrs.field(default=None, repr=False)
    resistance: float | None = attrs.field(default=None, repr=False)
    resistance_error: float | None = attrs.field(default=None, repr=False)
    resistance_before: float | None = attrs.field(default=None, repr=False)
    resistance_before_error: float | None = attrs.field(default=None, repr=False)
    lambda2_given_up: float = attrs.field(default=0.0, repr=False)

    @property
    def cost(self) -> float | None:
        """The total cost of the links, or None if ``costs`` is None."""
        return None if self.costs is None else math.fsum(self.costs)

    def augmented_graph(self) -> Any:
        """Build a copy of the input graph with the new links.

        The result refers to the object that was passed in, so call this before changing that.

        Returns
        -------
        object
            A graph of the input's type: a NetworkX graph with all its attributes, a matrix, or
            an ``edge_index``. For a file, a gallery name or a `Graph`, it is a `Graph`.

        Examples
        --------
        >>> import algconn
        >>> algconn.augment("gallery:path:4", 1).augmented_graph().edges
        [(0, 1, 1.0), (1, 2, 1.0), (2, 3, 1.0), (0, 3, 1.0)]
        """
        return self._require_input().augmented(self.edges)

    @property
    def _layout(self) -> Layout:
        return augmentation_layout(
            is_reweighted=self.problem == "reweighting",
            has_costs=self.costs is not None,
            has_target=isinstance(self, Attainment),
        )

    def _contents(self) -> Contents:
        return Contents(
            input_record=self._require_input(),
            links=self.edges,
            costs=self.costs,
            outcome=attrs.evolve(
                self._outcome(), trade=self.config.get(TRADE, NONE), resistance=self.resistance
            ),
        )


@inherit_field_docs
@attrs.frozen(eq=False, kw_only=True)
class Attainment(Augmentation):
    """Few or cheap links that reach a target λ₂, and a bound on how few or cheap any can be.

    `augment` returns one when it is given a ``target``. It minimises the total cost if the
    candidates have costs, and otherwise the number of links. To do so it solves the selecting
    problem several times, with different limits. ``k``, ``budget``, ``upper_bound`` and ``gap``
    belong to the run that found the links.

    Attributes
    ----------
    target : float
        The λ₂ that was asked for. A λ₂ within a relative 1e-9 of it counts as reaching it.
    reached : bool or None
        True if the links reach the target. False if no choice within the limits can, and the
        status is then ``"unreachable"``. None if neither was shown, and the links are then those
        that came nearest.
    lower_bound : float
        No links that reach the target cost less than this or, without costs, are fewer.
    certified_lower_bound : float
        The lower bound that ``lower_certificate`` proves. It equals ``lower_bound``, unless an
        exhaustive search has shown a higher one.
    lower_certificate : Certificate
        The evidence that spending less than ``certified_lower_bound`` cannot reach the target.
    most : float
        The highest cost or, without costs, the most links that an answer was allowed.
    problem : {"target"}
        The problem that was solved.

    See Also
    --------
    Augmentation : The result of ``augment`` without a target.
    Decision : Whether fractions of links can reach a target.

    Examples
    --------
    >>> import algconn
    >>> result = algconn.augment("gallery:path:6", target=0.9)
    >>> result.reached, result.edges
    (True, [(0, 5, 1.0)])
    >>> result.lower_bound == 1
    True
    """

    target: float
    reached: bool | None
    lower_bound: float
    certified_lower_bound: float = attrs.field(repr=False)
    lower_certificate: Certificate = attrs.field(repr=False)
    most: float = attrs.field(repr=False)
    problem: str = "target"
