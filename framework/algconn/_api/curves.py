"""``curve``, which chooses links for several values of k, or several trades."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import attrs

from algconn._api.call import Call, start_call
from algconn._api.reporting import report_augmentation
from algconn._input.limits import DegreeLimit
from algconn._input.problems import parse_k, with_k
from algconn._input.reading import GraphLike
from algconn._model.problem import Problem
from algconn._output.results import Augmentation, Status
from algconn._pipeline.polishing import polish, reserve_time_to_polish
from algconn._pipeline.solution import Solution
from algconn._pipeline.solving import solve
from algconn._runtime.config import ConfigLike
from algconn._runtime.run_log import Callback
from algconn._runtime.trade import Trade, parse_trade
from algconn._support.errors import InputError


def curve(
    graph: GraphLike,
    budgets: Iterable[int | str],
    *,
    candidates: GraphLike | None = None,
    budget: float | None = None,
    max_new_degree: DegreeLimit = None,
    trade: float | str | Iterable[float | str] | None = None,
    reweight: bool = False,
    max_edges: int | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> list[Augmentation]:
    """Run ``augment`` for several values of k or several trades, to see what each one gains.

    The input is read and measured once. Unless a ``trade`` is given, λ₂ never falls as k rises. For
    each k, the resistance never rises with the trade.

    Parameters
    ----------
    graph : path, str, matrix, NetworkX graph, edge_index or Graph
        The graph to add links to, in any form that ``augment`` takes.
    budgets : iterable of int or str
        The values of k: numbers of links, or shares of the candidates such as ``"10%"``.
    candidates : any form of graph, or str, optional
        The links to choose from, or ``"all"`` or ``"hops:H"``, as for ``augment``.
    budget : float, optional
        The most that the links may cost, which is the same for every k.
    max_new_degree : int, sequence, mapping or path, optional
        The most new links at a node, as for ``augment``.
    trade : float or str, or an iterable of them, optional
        The share of λ₂ that may be given up for a lower effective resistance, as for ``augment``.
        With several shares, each k is solved once, and then polished at each share in turn.
    reweight : bool, optional
        Whether to choose the links' weights too. Then k limits the sum of their multipliers.
    max_edges : int, optional
        The most links to add when reweighting.
    largest_component : bool, optional
        Whether to leave out the nodes outside the graph's largest connected component.
    config : str, path or mapping, optional
        The name of a preset, a TOML file, or a mapping of settings.
    seed : int, optional
        The random seed. Each k starts from it afresh.
    time_limit : float, optional
        The seconds for the whole curve. Each result gets an equal part of the time that is left.
    callback : callable, optional
        A function that is called with each ``Step`` of each result's history as it happens. It may
        raise ``StopIteration`` to end the curve, as Ctrl-C does.

    Returns
    -------
    list of Augmentation
        One result for each distinct k and trade, in ascending order of k and then of the trade.
        After Ctrl-C, the list holds only those that were begun.

    Raises
    ------
    InputError
        If ``budgets`` is not a list of valid values of k, a trade is not valid, or the input cannot
        be used.
    AlgconnError
        In any other case in which ``augment`` raises.

    See Also
    --------
    augment : One value of k, with every argument described in full.

    Examples
    --------
    >>> import algconn
    >>> for result in algconn.curve("gallery:path:4", [0, 1, 3]):
    ...     print(result.k, round(result.lambda2, 3))
    0 0.586
    1 2.0
    3 4.0

    On this path, the two links with the best λ₂ are not those with the least resistance:

    >>> for result in algconn.curve("gallery:path:16", [2], trade=[0, 1]):
    ...     print(round(result.lambda2, 3), round(result.resistance, 3))
    0.276 2.03
    0.268 2.018
    """
    values_of_k = _parse_values_of_k(budgets)
    trades = _parse_trades(trade)
    first_call = start_call(config, seed, time_limit, callback, trade=trades[0])
    record, problem = first_call.read_problem(
        graph,
        0,
        candidates,
        largest_component,
        budget=budget,
        max_new_degree=max_new_degree,
        reweight=reweight,
    )
    points = _plan_points(problem, values_of_k, max_edges, first_call.log.notes)
    start_another = partial(start_call, config, seed, None, callback)
    calls = _share_time(first_call, start_another, trades * len(points))
    results: list[Augmentation] = []
    try:
        for call, solution in _solve_points(points, len(trades), calls):
            results.append(report_augmentation(call, record, solution))
            if solution.status is Status.INTERRUPTED:
                break
    except KeyboardInterrupt:
        if not results:
            raise
        results[-1] = attrs.evolve(results[-1], status=Status.INTERRUPTED)
    return results


@attrs.frozen(eq=False)
class _Point:
    """The problem for one k, and the notes on how it was read."""

    problem: Problem
    notes: list[str]


def _parse_values_of_k(budgets: Iterable[int | str]) -> list[int | str]:
    is_list = isinstance(budgets, Iterable) and not isinstance(budgets, str)
    values = list(budgets) if is_list else []
    if not values:
        raise InputError("budgets must be a list, such as [10, 20, 50]")
    # A mistake is reported before the input is read.
    for k in values:
        parse_k(k)
    return values


def _plan_points(
    problem: Problem, values_of_k: list[int | str], max_edges: int | None, notes: list[str]
) -> list[_Point]:
    """Return one point for each distinct number of links, in ascending order."""
    points = {}
    for k in values_of_k:
        own_notes = list(notes)
        limited = with_k(problem, k, max_edges, own_notes)
        points[limited.k] = _Point(limited, own_notes)
    return [points[count] for count in sorted(points)]


def _parse_trades(trade: float | str | Iterable[float | str] | None) -> list[Trade | None]:
    """Return the distinct trades in ascending order. None stands for the config's."""
    if trade is None:
        return [None]
    given = list(trade) if isinstance(trade, Iterable) and not isinstance(trade, str) else [trade]
    trades = {parse_trade(each, InputError) for each in given}
    if not trades or (len(trades) > 1 and any(isinstance(each, str) for each in trades)):
        raise InputError("a list of trades must hold shares only, such as 0, 1% and 100%")
    return [*sorted(trades)]


def _share_time(
    first_call: Call, start_another: Callable[..., Call], trades: list[Trade | None]
) -> Iterator[Call]:
    """Yield a call for each trade, with an equal part of the time that is left by then."""
    whole_clock = first_call.log.clock
    whole_limit = whole_clock.limit
    for position, trade in enumerate(trades):
        call = first_call if position == 0 else start_another(trade=trade)
        seconds = max(whole_limit - whole_clock.elapsed, 0) / (len(trades) - position)
        call.log.clock.limit = call.log.clock.elapsed + seconds
        yield call


def _solve_points(
    points: list[_Point], trade_count: int, calls: Iterator[Call]
) -> Iterator[tuple[Call, Solution]]:
    """Solve each point once, and polish that answer at each trade, starting from the one before."""
    warm_start = None
    previous_lambda2 = 0.0
    for point in points:
        call = next(calls)
        call.log.notes[:] = point.notes
        reserve_time_to_polish(call.context)
        best = solution = solve(point.problem, call.context, warm_start)
        for position in range(trade_count):
            if position > 0:
                call = next(calls)
                call.log.notes[:] = solution.notes
                with call.log.stage("certify"):
                    call.log.record_measurement(solution.lambda2, solution.certified_bound)
            solution = polish(solution, call.context, call.seed, previous_lambda2)
            # Polishing may raise λ₂ too, and the next k must start from the highest.
            if solution.lambda2 > best.lambda2:
                best = solution
            yield call, solution
        previous_lambda2 = solution.lambda2
        warm_start = best.warm_start(is_still_feasible=True)
