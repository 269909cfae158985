"""The interfaces that choose links: rounding, local search, and polishing."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from algconn._interfaces.component import Component
from algconn._interfaces.relaxation import Fractional
from algconn._model.problem import Problem
from algconn._model.selection import Selection

if TYPE_CHECKING:
    from algconn._interfaces.context import Context


class Sparsifier(Component, ABC):
    """A rounding method: it goes from fractional weights on many links to a choice of few.

    The name is the paper's, which rounds by spectral sparsification. The config key is
    ``sparsifier``, and the hook is ``algconn_sparsifiers``.

    Examples
    --------
    >>> import algconn
    >>> from algconn.plugin import Sparsifier
    >>> class Heaviest(Sparsifier):
    ...     name = "heaviest"
    ...
    ...     def sparsify(self, problem, fractional, context):
    ...         return problem.select(fractional.weights)
    >>> config = {"sparsifier": Heaviest(), "refiner": "none"}
    >>> algconn.augment("gallery:path:4", 1, config=config).edges
    [(0, 3, 1.0)]
    """

    @abstractmethod
    def sparsify(self, problem: Problem, fractional: Fractional, context: "Context") -> Selection:
        """Round fractional weights to a selection.

        Parameters
        ----------
        problem : Problem
            The problem.
        fractional : Fractional
            The relaxation's answer.
        context : Context
            Access to the rest of the run.

        Returns
        -------
        Selection
            A feasible selection. If it leaves the graph disconnected, the core repairs it. When
            reweighting, its multipliers should make L(selection) approximate
            L(fractional.weights). Their sum is free, since the core scales it to k.
        """


class Refiner(Component, ABC):
    """A local or exhaustive search that improves the rounded selection.

    The config key is ``refiner``, and the hook is ``algconn_refiners``.

    Examples
    --------
    For k = 1, trying every candidate is an exhaustive search, so it also proves a bound:

    >>> import numpy as np
    >>> import algconn
    >>> from algconn.plugin import Refiner, Searched, Selection
    >>> class TryEach(Refiner):
    ...     name = "try-each"
    ...
    ...     def refusal(self, problem):
    ...         return "it adds only one link" if problem.k > 1 else super().refusal(problem)
    ...
    ...     def refine(self, problem, selection, fractional, context):
    ...         values = []
    ...         for index in range(len(problem.candidates)):
    ...             matrix = problem.laplacian(Selection([index])).matrix().toarray()
    ...             values.append(np.linalg.eigvalsh(matrix)[1])
    ...         return Searched([np.argmax(values)], bound=max(values))
    >>> result = algconn.augment("gallery:path:9", 1, config={"refiner": TryEach()})
    >>> print(result.status)
    optimal
    """

    @abstractmethod
    def refine(
        self, problem: Problem, selection: Selection, fractional: Fractional, context: "Context"
    ) -> Selection:
        """Look for a better selection.

        Parameters
        ----------
        problem : Problem
            The problem.
        selection : Selection
            A feasible selection that connects the graph.
        fractional : Fractional
            The relaxation's answer.
        context : Context
            Access to the rest of the run.

        Returns
        -------
        Selection
            A feasible selection. The core keeps the better of the two. An exhaustive search
            returns it as ``Searched``, with the bound that it has established.
        """


class Polisher(Component, ABC):
    """A search that lowers the mean effective resistance, while λ₂ stays above a floor.

    It runs after the refiner. Many selections have almost the same λ₂, and this stage chooses among
    them by the mean effective resistance, which is 2 tr L⁺ / (n − 1). The config's ``trade`` says
    how much λ₂ it may give up. The config key is ``polisher``, and the hook is
    ``algconn_polishers``.

    Examples
    --------
    For k = 1, a polisher can try every candidate:

    >>> import numpy as np
    >>> import algconn
    >>> from algconn.plugin import Polisher, Selection
    >>> class TryEach(Polisher):
    ...     name = "try-each"
    ...
    ...     def polish(self, problem, selection, floor, context, *, quick):
    ...         traces = {}
    ...         for index in range(len(problem.candidates)):
    ...             matrix = problem.laplacian(Selection([index])).matrix().toarray()
    ...             values = np.linalg.eigvalsh(matrix)[1:]
    ...             if values[0] >= floor:
    ...                 traces[index] = np.sum(1 / values)
    ...         return Selection([min(traces, key=traces.get)])
    >>> result = algconn.augment("gallery:path:12", 1, trade=1, config={"polisher": TryEach()})
    >>> result.edges
    [(1, 10, 1.0)]
    """

    @abstractmethod
    def polish(
        self,
        problem: Problem,
        selection: Selection,
        floor: float,
        context: "Context",
        *,
        quick: bool,
    ) -> Selection:
        """Look for a selection with a lower mean effective resistance.

        Parameters
        ----------
        problem : Problem
            The problem. It never has ``reweight`` set.
        selection : Selection
            A feasible selection that connects the graph, and whose λ₂ is at least the floor.
        floor : float
            The least λ₂ that the answer may have. At 0, the graph need only stay connected.
        context : Context
            Access to the rest of the run. Its ``good_enough`` is about λ₂, so it does not apply.
        quick : bool
            True if the user asked for no trade, and the core has made this call because λ₂
            saturates. The search should then add little to the time of the run.

        Returns
        -------
        Selection
            A feasible selection. The core measures it, and keeps the given one if the new λ₂ is
            below the floor or the new resistance is no lower.
        """
