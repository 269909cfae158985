"""The plain data that a result hands to the writers, which do not know the result classes."""

import attrs

from algconn._input.graph import Link
from algconn._input.input_record import InputRecord
from algconn._model.arrays import Floats
from algconn._runtime.run_log import Step
from algconn._runtime.trade import NONE, Trade


@attrs.frozen(eq=False, kw_only=True)
class Outcome:
    """The λ₂ and the upper bound that a run reached, and how they developed.

    ``seconds`` is the length of the run, and ``trade`` is its config's. The other fields are those
    of the result.
    """

    k: int
    lambda2_before: float
    lambda2: float
    upper_bound: float
    history: tuple[Step, ...]
    seconds: float
    trade: Trade = NONE
    resistance: float | None = None


@attrs.frozen(eq=False, kw_only=True)
class Contents:
    """What a table, a graph file or a picture can show of a result.

    Attributes
    ----------
    input_record
        The input that the result is about.
    links
        The links to add, or for a relaxation all the candidates. None if the result only measures.
    shares
        For a relaxation, the fraction of each of ``links`` that is taken.
    costs
        Under a budget, the cost of each of ``links``.
    fiedler_vector
        For a result that only measures, the vector that it found.
    outcome
        For a result with an upper bound, its figures.
    """

    input_record: InputRecord
    links: list[Link] | None = None
    shares: Floats | None = None
    costs: list[float] | None = None
    fiedler_vector: Floats | None = None
    outcome: Outcome | None = None

    @property
    def is_relaxation(self) -> bool:
        """Whether the links are taken in part."""
        return self.shares is not None
