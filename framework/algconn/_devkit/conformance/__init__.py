"""The conformance kit: it finds the checks that apply to a component, and runs them.

A *check* is a function that takes a ``CheckFixture`` and raises an error if the component fails.
Its public name comes from the function's name, so ``check_null_space`` is ``null-space``. Its
docstring is shown to the user when it passes. A ``Contract`` lists the checks of one interface,
and ``general`` has those that every component must pass.
"""

import inspect
import os
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import attrs

from algconn._devkit.conformance import (
    general,
    laplacian_solvers,
    optimisers,
    polishers,
    projections,
    sources,
)
from algconn._devkit.conformance.fixture import (
    CheckFixture,
    CheckFunction,
    Contract,
    ContractViolation,
)
from algconn._interfaces.component import Component
from algconn._interfaces.sources import Source
from algconn._runtime.hooks import KINDS, kind_of
from algconn._runtime.options import with_options
from algconn._support.compression import is_gzip, unpack
from algconn._support.errors import InputError, describe_error
from algconn._support.files import read_bytes
from algconn._support.threads import single_threaded_blas
from algconn._verify import Verification
from algconn._verify.check import Check

_CONTRACTS: dict[str, Contract] = {
    "laplacian_solver": laplacian_solvers.CONTRACT,
    "projection": projections.CONTRACT,
    "oracle": optimisers.ORACLE_CONTRACT,
    "sdp_solver": optimisers.SDP_SOLVER_CONTRACT,
    "sparsifier": optimisers.SELECTION_CONTRACT,
    "refiner": optimisers.SELECTION_CONTRACT,
    "polisher": polishers.CONTRACT,
    "format": sources.FORMAT_CONTRACT,
    "generator": sources.GENERATOR_CONTRACT,
}
# A check takes a few seconds at most, but the first one may have to compile numerical kernels.
_TIMEOUT_SECONDS = 120


def check(
    component: Component | type[Component], *, samples: Iterable[str | os.PathLike[str]] = ()
) -> Verification:
    """Run every conformance check that applies to a component.

    A check that fails raises nothing here. Its outcome says what went wrong, and on which example.

    Parameters
    ----------
    component : Component or type
        An implementation of one of the interfaces in ``algconn.plugin``. A class is built with its
        default options. It need not be installed as a plugin.
    samples : iterable of str or path, optional
        Valid files for a ``Format`` to read. A format that cannot write needs at least one, or the
        checks that read a valid file are skipped. Other components make no use of them.

    Returns
    -------
    Verification
        The outcome of each check. It is true if they all passed, so ``assert check(Mine())`` works.

    Raises
    ------
    InputError
        If ``component`` implements none of the interfaces, or a sample cannot be read.
    ConfigError
        If ``component`` is a class with an option that has no default.

    See Also
    --------
    parametrize_with_checks : The same checks, as one pytest test each.

    Notes
    -----
    The example problems cover each feature that the component lists in ``supports``. A check that
    has not returned after two minutes fails. That limit needs the alarm signal, so it holds only
    in the main thread of a Unix process that has no other alarm set.

    Examples
    --------
    This refiner draws from NumPy's global generator, where it should use ``context.rng``:

    >>> import attrs
    >>> import numpy as np
    >>> from algconn.plugin import Refiner
    >>> from algconn.testing import check
    >>> @attrs.frozen
    ... class Unseeded(Refiner):
    ...     name = "unseeded"
    ...
    ...     def refine(self, problem, selection, fractional, context):
    ...         return problem.select(np.random.random(len(problem.candidates)))
    >>> verification = check(Unseeded())
    >>> bool(verification)
    False
    >>> passed = {outcome.name: outcome.passed for outcome in verification.checks}
    >>> passed["feasibility"], passed["determinism"]
    (True, False)
    """
    return Verification(tuple(bound.run() for bound in collect_checks(component, samples)))


def parametrize_with_checks(
    components: Iterable[Component | type[Component]],
    *,
    samples: Iterable[str | os.PathLike[str]] = (),
) -> Any:
    """Make a pytest mark that runs a test once for each conformance check of each component.

    The test must take an argument named ``check``, and call it. The call raises an error if the
    component fails that check. This function needs pytest.

    Parameters
    ----------
    components : iterable of Component or type
        Implementations of the interfaces in ``algconn.plugin``. A class is built with its default
        options.
    samples : iterable of str or path, optional
        Valid files for each ``Format`` among the components to read, as in ``check``.

    Returns
    -------
    pytest.MarkDecorator
        A ``parametrize`` mark. A test's id holds the interface, the component's name and the
        check's name, as in ``refiner-unchanged-feasibility``.

    Raises
    ------
    InputError
        If a component implements none of the interfaces, or a sample cannot be read.
    ConfigError
        If a component is a class with an option that has no default.

    See Also
    --------
    check : The same checks, without pytest.

    Examples
    --------
    In a file of tests:

    >>> import attrs
    >>> from algconn.plugin import Refiner
    >>> from algconn.testing import parametrize_with_checks
    >>> @attrs.frozen
    ... class Unchanged(Refiner):
    ...     name = "unchanged"
    ...
    ...     def refine(self, problem, selection, fractional, context):
    ...         return selection
    >>> @parametrize_with_checks([Unchanged()])
    ... def test_the_contract(check):
    ...     check()
    """
    import pytest

    # Each component reads the samples, so an iterator would run dry.
    samples = list(samples)
    checks = [bound for component in components for bound in collect_checks(component, samples)]
    return pytest.mark.parametrize("check", checks, ids=str)


@attrs.frozen(eq=False)
class BoundCheck:
    """One check of one component. Calling it raises an error if the component fails."""

    _fixture: CheckFixture
    _function: CheckFunction

    @property
    def name(self) -> str:
        """The check's public name, such as ``null-space``."""
        return self._function.__name__.removeprefix("check_").replace("_", "-")

    def __str__(self) -> str:
        # A component with no name must still get as far as failing `declaration`.
        component_name = getattr(self._fixture.component, "name", "")
        return f"{self._fixture.interface}-{component_name}-{self.name}"

    def __call__(self) -> None:
        with single_threaded_blas(), _timeout(_TIMEOUT_SECONDS):
            self._function(self._fixture)

    def run(self) -> Check:
        """Run the check and return its outcome. Any error counts as a failure."""
        try:
            self()
        except Exception as error:
            cause = str(error) if isinstance(error, ContractViolation) else describe_error(error)
            notes = getattr(error, "__notes__", ())
            return Check(self.name, False, "; ".join([cause, *notes]))
        return Check(self.name, True, inspect.getdoc(self._function) or "")


def collect_checks(
    component: Component | type[Component], samples: Iterable[str | os.PathLike[str]]
) -> list[BoundCheck]:
    """Return the checks that apply to this component, in the order in which they should run."""
    if isinstance(component, type) and issubclass(component, Component):
        component = with_options(component, {}, component.__name__)
    if not isinstance(component, tuple(kind.interface for kind in KINDS)):
        raise InputError(f"{component!r:.80} implements none of the interfaces in algconn.plugin")
    interface = kind_of(type(component)).key
    contract = _CONTRACTS[interface]
    fixture = CheckFixture(component, interface, contract, tuple(map(_read_sample, samples)))
    functions = (
        general.check_declaration,
        *contract.checks,
        general.check_determinism,
        general.check_untouched_inputs,
        general.check_pickling,
    )
    return [
        BoundCheck(fixture, function)
        for function in functions
        if contract.applies(fixture, function)
    ]


def _read_sample(path: str | os.PathLike[str]) -> Source:
    name = os.fspath(path)
    data = read_bytes(name)
    # A format may itself read the other kinds of archive, so only gzip is unpacked for it.
    return Source(Path(name).name, unpack(name, data).data if is_gzip(data) else data)


@contextmanager
def _timeout(seconds: float) -> Iterator[None]:
    """Interrupt the block with a ``ContractViolation`` after this long, if the alarm is free."""
    if not _is_alarm_available():
        yield
        return

    def interrupt(*_: object) -> None:
        raise ContractViolation(f"it had not returned after {seconds} s")

    previous_handler = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        # A handler that was installed outside Python is reported as None, and cannot be restored.
        if previous_handler is None:
            previous_handler = signal.SIG_DFL
        signal.signal(signal.SIGALRM, previous_handler)


def _is_alarm_available() -> bool:
    """Whether this thread can receive an alarm signal, and nobody else has set one."""
    if threading.current_thread() is not threading.main_thread():
        return False
    if not hasattr(signal, "setitimer"):
        return False
    seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
    return seconds_left == 0
