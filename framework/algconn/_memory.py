"""The memory that a call may use, and an estimate of what a problem needs."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from algconn._errors import InputError, UnsupportedError, counted
from algconn._interfaces import Component
from algconn._problem import Problem

GIGABYTE = 1e9
# Bytes that the core and a sparse solver hold. A node's are mostly the eigensolver's basis.
_PER_NODE, _PER_EDGE, _PER_CANDIDATE, _PER_LINK = 600, 200, 500, 600
# Whatever the memory, nodes and their edges must stay well within 32-bit indices.
_MOST_NODES = 100_000_000
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def machine_memory() -> float:
    """The bytes of this machine, its container or this process, whichever has fewest."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return float(min(limit for limit in limits if limit > 0))


def bytes_allowed(gigabytes: float) -> float:
    """A ``memory_limit``, where 0 stands for all that this machine has."""
    return gigabytes * GIGABYTE or machine_memory()


def require_room_for(nodes: int, place: str) -> None:
    """Refuse a number of nodes that an input claims, before anything is set aside for them."""
    if nodes > (most := int(min(_MOST_NODES, machine_memory() / _PER_NODE))):
        raise InputError(
            f"{place}: {nodes:,} nodes are over the limit of {most:,}, which is {_PER_NODE} bytes "
            f"of memory for each, and never above {_MOST_NODES:,}"
        )


def require_memory(
    problem: Problem, components: Iterable[tuple[str, Component]], limit: float
) -> None:
    """Refuse a problem that would pass the limit, and name what takes most."""
    nodes, edges, listed = problem.nodes, len(problem.base.edges), len(problem.candidates)
    graph = f"{counted(nodes, 'node')} and {counted(edges, 'edge')}"
    parts = [
        (_PER_NODE * nodes + _PER_EDGE * edges, graph),
        (_PER_CANDIDATE * listed, counted(listed, "listed candidate")),
        (_PER_LINK * problem.most_links, counted(problem.most_links, "link")),
        # Stages run one after another, so only the greediest counts.
        max((each.memory(problem), f"{key} {each.name!r}") for key, each in components),
    ]
    if (needed := sum(size for size, _ in parts)) > limit:
        size, cause = max(parts)
        raise UnsupportedError(
            f"this would need about {needed / GIGABYTE:.2g} GB, {size / GIGABYTE:.2g} GB of it for "
            f"{cause}, and the memory limit is {limit / GIGABYTE:.2g} GB (config key memory_limit)"
        )
