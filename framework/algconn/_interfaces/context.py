"""The one object through which a component reaches everything outside itself."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from algconn._interfaces.component import Component
from algconn._interfaces.linear_algebra import LaplacianSolver, PreparedSolver, Projection
from algconn._interfaces.relaxation import Oracle, SdpSolver
from algconn._interfaces.selecting import Polisher, Refiner, Sparsifier
from algconn._model.arrays import Floats
from algconn._model.certificate import Certificate
from algconn._model.edges import Laplacian
from algconn._model.selection import Selection

C = TypeVar("C", bound=Component)
A = TypeVar("A", bound=Hashable)
T = TypeVar("T")


class Context(ABC):
    """A component's access to the other components, to randomness, and to the clock and the log.

    The core makes contexts. A component only receives one, as an argument of its method.

    Attributes
    ----------
    rng : numpy.random.Generator
        The only source of randomness that a component may use, so that a seed fixes the answer.
    laplacian_solver : LaplacianSolver
        The Laplacian solver that the config names.
    projection : Projection
        The eigensolver that the config names.
    oracle : Oracle
        The linear oracle that the config names.
    sdp_solver : SdpSolver
        The solver of the relaxation that the config names.
    sparsifier : Sparsifier
        The rounding method that the config names.
    refiner : Refiner
        The local search that the config names.
    polisher : Polisher
        The search for a lower effective resistance that the config names.

    Examples
    --------
    A refiner that tries random selections until the time is up or the gap is closed:

    >>> import algconn
    >>> from algconn.plugin import Refiner
    >>> class RandomRestarts(Refiner):
    ...     name = "random-restarts"
    ...
    ...     def refine(self, problem, selection, fractional, context):
    ...         best_value = 0.0
    ...         for _ in range(100):
    ...             if context.expired or best_value >= context.good_enough:
    ...                 break
    ...             trial = problem.select(context.rng.random(len(problem.candidates)))
    ...             solver = context.prepare(problem.laplacian(trial))
    ...             value = context.projection.lowest(solver, 1, context).values[0]
    ...             if value > best_value:
    ...                 selection, best_value = trial, value
    ...             context.report(lambda2=best_value, best=selection)
    ...         return selection
    >>> result = algconn.augment("gallery:path:4", 1, config={"refiner": RandomRestarts()})
    >>> result.edges
    [(0, 3, 1.0)]
    """

    rng: np.random.Generator
    laplacian_solver: LaplacianSolver
    projection: Projection
    oracle: Oracle
    sdp_solver: SdpSolver
    sparsifier: Sparsifier
    refiner: Refiner
    polisher: Polisher

    @property
    @abstractmethod
    def expired(self) -> bool:
        """Whether the time is up, so that a component should return the best that it has.

        It turns true a little before the time limit, to leave time to measure the answer. Once
        true, it stays true. Reading it changes nothing.
        """

    @property
    @abstractmethod
    def good_enough(self) -> float:
        """The λ₂ at which a search may stop: the gap is within tolerance, or a target is met."""

    @property
    @abstractmethod
    def memory_limit(self) -> float:
        """The number of bytes that the whole call may use."""

    @abstractmethod
    def prepare(self, laplacian: Laplacian) -> PreparedSolver:
        """Prepare the config's Laplacian solver, or reuse the one that was last prepared here.

        The last solver is reused if it is for the same edges in the same order. So stages that all
        work on ``problem.base`` share one factorisation.

        Parameters
        ----------
        laplacian : Laplacian
            The Laplacian of a connected graph.

        Returns
        -------
        PreparedSolver
            A solver for that Laplacian.
        """

    @abstractmethod
    def cached(self, build: Callable[[A], T], argument: A) -> T:
        """Compute ``build(argument)`` once, for all the stages and threads of this call.

        Parameters
        ----------
        build : callable
            A function or class of one argument. Its result must not be changed afterwards.
        argument : hashable
            What to call it with, such as ``problem.base``.

        Returns
        -------
        object
            What ``build`` returned when it was first called with this argument.
        """

    @abstractmethod
    def report(
        self,
        *,
        lambda2: float | None = None,
        upper_bound: float | None = None,
        best: Selection | Floats | None = None,
        certificate: Certificate | None = None,
    ) -> None:
        """Report the end of one step of a search, with any progress that it made.

        Call it once in each iteration, with no arguments if nothing has improved. The time between
        two reports tells the clock how long a step takes, so that ``expired`` can turn true before
        a step that would overrun the time limit.

        Parameters
        ----------
        lambda2 : float, optional
            An estimate of λ₂. It goes into the result's history, marked as unchecked.
        upper_bound : float, optional
            An estimate of the bound, for the history too.
        best : Selection or ndarray, optional
            The best selection, or the best fractional weights, so far. After Ctrl-C, the core
            checks and uses the last one that was reported.
        certificate : Certificate, optional
            The best certificate so far. After Ctrl-C, the core evaluates the last one.
        """

    @abstractmethod
    def note(self, text: str) -> None:
        """Tell the user something, in the result's notes.

        Parameters
        ----------
        text : str
            A sentence. The same text is kept only once.
        """

    @abstractmethod
    def component(self, interface: type[C], name: str, **options: Any) -> C:
        """Build another registered component.

        A component that calls another by name should take that name as one of its options, so
        that a user can change it and the result records it.

        Parameters
        ----------
        interface : type
            The kind of component, such as ``Sparsifier``.
        name : str
            Its registered name.
        **options
            Its options. The others keep their defaults.

        Returns
        -------
        Component
            An instance of that interface.

        Raises
        ------
        ConfigError
            If there is no such component, or an option is unknown or has a wrong value.
        """

    @abstractmethod
    def record_choice(self, component: Component, **options: str) -> None:
        """Record a choice that was made automatically, under ``chose`` in the result's config.

        Parameters
        ----------
        component : Component
            The component that was handed the work, or the one whose options were settled.
        **options : str
            What that component made of its own ``auto`` options. If there are none, its name is
            recorded.
        """

    @abstractmethod
    def aside(self) -> "Context":
        """Make a context for a subproblem, whose figures say nothing about the user's problem.

        Returns
        -------
        Context
            A context with the same clock and random stream, whose reports and notes are dropped.
        """

    @abstractmethod
    def spawn(self, count: int) -> list["Context"]:
        """Make contexts with independent random streams, one for each thread.

        Parameters
        ----------
        count : int
            The number of contexts.

        Returns
        -------
        list of Context
            Contexts that share this one's clock and log.
        """
