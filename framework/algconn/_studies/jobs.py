"""What goes into one run, and what is recorded of it."""

from typing import Any

import attrs

from algconn._model.problem import Problem
from algconn._studies.spec import Task

# The outcome of a run, as JSON values. docs/studies.md lists the keys.
Record = dict[str, Any]
# The `outcome` of a run that gave an answer.
OK = "ok"
# Problems travel between processes in this protocol, because it keeps their arrays read-only.
PICKLE_PROTOCOL = 5


@attrs.frozen(eq=False, kw_only=True)
class Job:
    """All that a host needs for one run.

    Attributes
    ----------
    key
        A digest of all that decides the outcome. The names of the problem and the config are not
        part of it, so renaming them repeats no run.
    task
        What to do with the problem.
    problem
        The problem, already read and numbered, so that a worker needs no input files.
    config
        A pickle of the settings and the components. Only the run's own process opens it, so that
        no plugin's object is built in the host.
    seed
        The seed of the run's random generator.
    time_limit
        The seconds after which the run should return its best answer.
    timeout
        The seconds after which it is killed.
    memory_limit
        The gigabytes above which it is killed. 0 stands for all the memory of the machine that
        runs it.
    package_digests
        A digest of the code of each package that it uses. That machine must have the same code.
    fallback_fields
        The resolved config and the versions, for the record of a run that fails to report them.
    """

    key: str
    task: Task
    problem: Problem
    config: bytes
    seed: int
    time_limit: float | None
    timeout: float
    memory_limit: float
    package_digests: dict[str, str]
    fallback_fields: Record

    def record(self, outcome: str, reason: str = "", **measured: Any) -> Record:
        """Build this run's record. Whatever is not among the measured fields is left empty."""
        return {
            "key": self.key,
            "outcome": outcome,
            "reason": reason,
            "status": None,
            "lambda2_before": None,
            "lambda2": None,
            "upper_bound": None,
            "gap": None,
            "links": None,
            "resistance_before": None,
            "resistance": None,
            "resistance_error": None,
            "lambda2_given_up": None,
            "seconds": {},
            "counts": {},
            "peak_mb": None,
            **self.fallback_fields,
            **measured,
        }
