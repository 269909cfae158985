"""Checks a stored result against its input, independently of the code that produced it.

No solver plugin takes part, and nor does the core's eigensolver. What is trusted is the file
readers, the core's tests of the limits, and the arithmetic of ``Certificate.bound``.

- ``stored`` opens the result, and ``inputs`` rebuilds its problem.
- ``claims`` lists the checks for each kind of result, in order.
- ``links``, ``bounds``, ``eigenvalues`` and ``resistance`` do the work of those checks.
"""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import attrs

from algconn._input.input_record import InputRecord
from algconn._input.reading import GraphLike
from algconn._input.rereading import make_rereadable
from algconn._interfaces.sources import CURRENT_RULES
from algconn._model.problem import Problem
from algconn._output.results import Result
from algconn._support.errors import InputError
from algconn._support.threads import single_threaded_blas
from algconn._verify.check import Check
from algconn._verify.claims import check_claims, check_input
from algconn._verify.inputs import find_recorded_rules, rebuild_problem
from algconn._verify.stored import Document, load_documents

# A document is not validated in advance. One with a value of the wrong type or shape raises one of
# these errors where the value is used.
_MALFORMED_VALUE_ERRORS = (TypeError, ValueError, IndexError, AttributeError, OverflowError)
_READ_DIFFERENTLY = (
    "it matches as an earlier release read it, but this release reads it differently or asks how "
    "to; solve it again"
)


class _Rebuilt(NamedTuple):
    """The problem that a document states, and the check that its input is the recorded one."""

    input_record: InputRecord
    problem: Problem
    input_check: Check


@attrs.frozen
class Verification:
    """The outcome of `verify` or of `algconn.testing.check`. It is true if every check passed.

    Attributes
    ----------
    checks : tuple
        The checks in the order in which they ran. Each has a ``name``, a bool ``passed``, and a
        ``detail`` that says in words what was found.

    Examples
    --------
    >>> import algconn
    >>> result = algconn.augment("gallery:path:6", 1)
    >>> outcome = algconn.verify("gallery:cycle:6", result)
    >>> bool(outcome)
    False
    >>> [check.name for check in outcome.checks if not check.passed]
    ['input']
    """

    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)

    def __bool__(self) -> bool:
        return self.passed


def verify(
    graph: GraphLike,
    result: Result | Mapping[str, Any] | str | os.PathLike[str],
    *,
    candidates: GraphLike | None = None,
    largest_component: bool = False,
) -> Verification:
    """Check a result's input, links, λ₂ and bound, without trusting the run that produced it.

    A result records how its input was read, and the name of any candidate file. So the graph and
    the result are usually all that is needed.

    Parameters
    ----------
    graph : path, str, Graph, matrix or NetworkX graph
        The graph that the result is said to be for, in any form that `augment` takes.
    result : result, mapping or path
        A result of any kind, the ``.json`` file that its ``write`` method or ``-o`` wrote, or the
        parsed content of that file. The file may hold a curve. What ``to_dict()`` returns has no
        certificate, so its bound fails the check.
    candidates : path, str, Graph, matrix or NetworkX graph, optional
        The candidates, if they were a Python object or their file has moved. By default, a file
        is looked for under its recorded name and then in the folder of ``graph``.
    largest_component : bool, default False
        Whether the result is for the graph's largest component. This is needed only for a result
        that has no record of its input.

    Returns
    -------
    Verification
        The checks and their outcomes. It is true if all of them passed. For a curve, the name of
        each check starts with its value of k, and with its trade if there are several.

    Raises
    ------
    InputError
        If the graph, the candidates or the result cannot be read, or if the result is malformed.
        A result that is well formed but false does not raise.
    ConvergenceError
        If the checker's own eigensolver fails.

    Notes
    -----
    These are the checks. A failure of either of the first two ends the checking.

    ``input``
        The graph, the candidates and their costs have the recorded fingerprints. If they have them
        only as an earlier release read the input, the check passes and its detail says so.
    ``links``
        Each link is a candidate and is taken once, and together they keep to every limit.
    ``lambda2_before``, ``lambda2``, or for a sparsification ``lower`` and ``upper``
        The figure is computed again with SciPy's ARPACK or LOBPCG, and agrees to a relative 1e-6.
    ``upper_bound``
        The certificate proves the bound. If the bound rests on an exhaustive search, only
        ``certified_bound`` can be checked, and the detail says so.
    ``gap``
        The gap, the status and any decision follow from those figures.
    ``lower_bound``, ``target``
        For a target, its certificate proves the lower bound, and ``reached`` follows.
    ``resistance_before``, ``resistance``
        The mean effective resistance is computed again by selected inversion, and agrees to a
        relative 1e-7. On a graph too large for that, it lies within the wide margin of a random
        estimate, which the detail gives. A figure with an error may be off by 8 times that too.
    ``lambda2_given_up``
        The share is within the config's ``trade``, and the λ₂ before the trade is within the bound.
    ``edge_count``, ``components``, ``vector``
        For a result of `connectivity`, the counts are right, and the Rayleigh quotient of the
        vector is λ₂.

    No solver plugin takes part. The checker trusts the file readers and the core's arithmetic for
    certificates. Like any iterative eigensolver, it could in theory miss an eigenvalue, but the
    check of the bound does not depend on that.

    Examples
    --------
    >>> import algconn
    >>> algconn.augment("gallery:path:6", 1).write("result.json")
    >>> outcome = algconn.verify("gallery:path:6", "result.json")
    >>> outcome.passed
    True
    >>> print(*(check.name for check in outcome.checks))
    input links lambda2_before lambda2 upper_bound gap resistance_before resistance lambda2_given_up
    """
    documents = load_documents(result)
    graph = make_rereadable(graph)
    candidates = make_rereadable(candidates)
    checks: list[Check] = []
    with single_threaded_blas():
        for document in documents:
            prefix = _name_point(document, documents)
            for check in _check_document(document, graph, candidates, largest_component):
                checks.append(attrs.evolve(check, name=prefix + check.name))
    return Verification(tuple(checks))


def _name_point(document: Document, documents: list[Document]) -> str:
    """Return the prefix that tells a result's checks from those of the others in its curve."""
    if len(documents) == 1:
        return ""
    k = document.get("k")
    config = document.get("config")
    shares_its_k = sum(other.get("k") == k for other in documents) > 1
    if shares_its_k and isinstance(config, Mapping):
        return f"k = {k}, trade = {config.get('trade')}: "
    return f"k = {k}: "


def _check_document(
    document: Document, graph: GraphLike, candidates: GraphLike | None, largest_component: bool
) -> list[Check]:
    """Run the checks of one result, and turn a malformed document into an ``InputError``."""
    try:
        input_record, problem, input_check = _rebuild(
            document, graph, candidates, largest_component
        )
        if not input_check.passed:
            return [input_check]
        return [input_check, *check_claims(document, input_record, problem)]
    except InputError:
        # It is a ValueError too, but already has its own message.
        raise
    except KeyError as error:
        raise InputError(f"this is not a complete algconn result: it has no {error}") from None
    except _MALFORMED_VALUE_ERRORS as error:
        raise InputError(f"this is not a valid algconn result: {error}") from None


def _rebuild(
    document: Document, graph: GraphLike, candidates: GraphLike | None, largest_component: bool
) -> _Rebuilt:
    """Read the input as this release does, or failing that as the one that stored the document."""

    def read_under(rules: int) -> _Rebuilt:
        record, problem = rebuild_problem(document, graph, candidates, largest_component, rules)
        return _Rebuilt(record, problem, check_input(document, record))

    recorded_rules = find_recorded_rules(document)
    if recorded_rules == CURRENT_RULES:
        return read_under(CURRENT_RULES)
    # Where the nodes now differ, even the stored degree limits may not fit them.
    with suppress(*_MALFORMED_VALUE_ERRORS):
        current = read_under(CURRENT_RULES)
        if current.input_check.passed:
            return current
    earlier = read_under(recorded_rules)
    if not earlier.input_check.passed:
        return earlier
    return earlier._replace(input_check=Check("input", True, _READ_DIFFERENTLY))
