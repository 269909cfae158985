"""Checks, before any work starts, that a config's components can take a problem and will fit."""

from collections.abc import Sequence

import attrs

from algconn._interfaces.component import Component
from algconn._model.problem import ALL_PAIRS, Problem
from algconn._runtime.resolved_config import Config
from algconn._support.errors import UnsupportedError, count_noun
from algconn._support.memory import BYTES_PER_NODE, GIGABYTE

# These two are given Laplacians, and never candidates or their limits.
LINEAR_ALGEBRA_KEYS = ("laplacian_solver", "projection")

# What the core and a sparse solver hold for each edge, listed candidate and link. All empirical.
_BYTES_PER_EDGE = 200
_BYTES_PER_CANDIDATE = 500
_BYTES_PER_LINK = 600


def require_support(config: Config, problem: Problem, keys: Sequence[str]) -> None:
    """Raise ``UnsupportedError`` if one of these components refuses the problem or will not fit."""
    for key in keys:
        _require_acceptance(config, problem, key)
    _require_memory(config, problem, keys)


def can_serve(config: Config, problem: Problem, key: str) -> bool:
    """Whether a component whose stage is optional takes the problem, and will fit."""
    try:
        require_support(config, problem, [key])
    except UnsupportedError:
        return False
    return True


def who_needs_a_list(config: Config) -> str | None:
    """Name the first part of the pipeline that cannot take unlisted pairs, and what could."""
    if config.driver.search != "none":
        return f"the driver {config.driver.search!r}"
    for key, component in config.components.items():
        if key == "polisher" and not config.requests_trade:
            continue
        if key not in LINEAR_ALGEBRA_KEYS and ALL_PAIRS not in component.supports:
            entries = config.registry.of(key)
            able = [repr(entry.name) for entry in entries if ALL_PAIRS in entry.value.supports]
            return f"{config.describe(key)}, unlike {' or '.join(able)},"
    return None


def _require_acceptance(config: Config, problem: Problem, key: str) -> None:
    if key in LINEAR_ALGEBRA_KEYS:
        problem = attrs.evolve(problem, pairs=None, budget=None, degree_limits=None)
    reason = config.components[key].refusal(problem)
    if not reason:
        return
    message = f"{config.describe(key)} cannot take this problem: {reason}"
    entries = config.registry.of(key)
    able = [repr(entry.name) for entry in entries if _accepts_by_default(entry.value, problem)]
    if able:
        message += f"; use {' or '.join(able)}"
    raise UnsupportedError(message)


def _accepts_by_default(component: type[Component], problem: Problem) -> bool:
    try:
        return component().refusal(problem) is None
    except Exception:
        # A component that needs options, or is broken, is not worth advising.
        return False


def _require_memory(config: Config, problem: Problem, keys: Sequence[str]) -> None:
    nodes = problem.nodes
    edges = len(problem.base.edges)
    candidates = len(problem.candidates)
    graph = f"{count_noun(nodes, 'node')} and {count_noun(edges, 'edge')}"
    parts = [
        (BYTES_PER_NODE * nodes + _BYTES_PER_EDGE * edges, graph),
        (_BYTES_PER_CANDIDATE * candidates, count_noun(candidates, "listed candidate")),
        (_BYTES_PER_LINK * problem.most_links, count_noun(problem.most_links, "link")),
        # Stages run one after another, so only the largest counts.
        max((config.components[key].memory(problem), config.describe(key)) for key in keys),
    ]
    needed = sum(size for size, _ in parts)
    limit = config.memory_bytes
    if needed > limit:
        size, cause = max(parts)
        raise UnsupportedError(
            f"this would need about {needed / GIGABYTE:.2g} GB, {size / GIGABYTE:.2g} GB of it for "
            f"{cause}, and the memory limit is {limit / GIGABYTE:.2g} GB (config key memory_limit)"
        )
