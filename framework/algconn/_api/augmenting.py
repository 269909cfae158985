"""``augment``, which chooses links."""

from algconn._api.call import start_call
from algconn._api.reporting import report_attainment, report_augmentation
from algconn._input.limits import DegreeLimit
from algconn._input.problems import parse_target
from algconn._input.reading import GraphLike
from algconn._output.results import Augmentation
from algconn._pipeline.solving import solve_and_polish
from algconn._pipeline.target_search import reach_target
from algconn._runtime.config import ConfigLike
from algconn._runtime.run_log import Callback


def augment(
    graph: GraphLike,
    k: int | str | None = None,
    *,
    candidates: GraphLike | None = None,
    budget: float | None = None,
    max_new_degree: DegreeLimit = None,
    target: float | None = None,
    trade: float | str | None = None,
    reweight: bool = False,
    max_edges: int | None = None,
    largest_component: bool = False,
    config: ConfigLike = None,
    seed: int = 0,
    time_limit: float | None = None,
    callback: Callback | None = None,
) -> Augmentation:
    """Choose links that make a graph's algebraic connectivity large, and bound the optimum.

    The algebraic connectivity λ₂ is the second-smallest eigenvalue of the graph's Laplacian. The
    result holds the links, the λ₂ that they give, and a certified upper bound on the λ₂ of any
    other choice within the same limits.

    Parameters
    ----------
    graph : path, str, matrix, NetworkX graph, edge_index or Graph
        The graph to add links to: a file, ``"gallery:NAME"``, a NumPy or SciPy adjacency matrix,
        a NetworkX graph, a PyTorch Geometric ``edge_index``, or a ``Graph``. To read it with
        options, pass it through ``read_graph`` first.
    k : int or str, optional
        The most links to add: a number, or a share of the candidates such as ``"10%"``, rounded
        down. It may be left out if there is a ``budget``, a ``max_new_degree`` or a ``target``.
    candidates : any form of graph, or str, optional
        The links to choose from, with their weights and costs. ``"all"`` means every pair of
        nodes that has no edge, and ``"hops:H"`` those at most H edges apart, each at weight 1.
        By default they are the graph's own, such as the loop closures of a g2o file, and
        otherwise ``"all"``.
    budget : float, optional
        The most that the links may cost in total. The candidates then need a column or attribute
        ``cost``.
    max_new_degree : int, sequence, mapping or path, optional
        The most new links at a node. It is one number for all nodes, or one for each node in
        order, or a mapping or a file of nodes and numbers, in which an unnamed node has no limit.
    target : float, optional
        A value of λ₂ to reach with the fewest links, or with the cheapest if they have costs.
        ``k`` and ``budget`` are then upper limits.
    trade : float or str, optional
        The share of the λ₂ found that may be given up for a lower mean effective resistance, such
        as ``0.01`` or ``"1%"``. 0 only breaks ties, and 1 minimises the resistance alone. A
        ``target`` stays reached. By default it is the config's, which for the preset ``"default"``
        is ``"auto"``: at most 0.1%, and only where λ₂ saturates. ``"none"`` skips this stage.
    reweight : bool, optional
        Whether to choose the links' weights too. Each link's weight is multiplied by a factor,
        and k limits the sum of those factors.
    max_edges : int, optional
        When reweighting, the most links to add. By default there is then no such limit.
    largest_component : bool, optional
        Whether to leave out the nodes outside the graph's largest connected component.
    config : str, path or mapping, optional
        The method: the name of a preset such as ``"fast"``, ``"thorough"``, ``"exact"`` or
        ``"slam"``, a TOML file, or a mapping with the same keys. By default it is the preset
        ``"default"``.
    seed : int, optional
        The random seed. The same input, config and seed give the same answer, unless the time
        runs out.
    time_limit : float, optional
        The seconds after which the search stops. Its best answer is still measured and certified.
    callback : callable, optional
        A function that is called with each ``Step`` of the history as it happens, one at a time,
        though perhaps from another thread. It may raise ``StopIteration`` to end the search, as
        Ctrl-C does. With a ``target``, it sees the steps of every run that the search makes.

    Returns
    -------
    Augmentation
        The links in ``edges``, with ``lambda2``, ``upper_bound``, ``gap``, ``status`` and
        ``resistance``. With a ``target``, it is the subclass ``Attainment``.

    Raises
    ------
    InputError
        If the graph, the candidates, a limit or the trade cannot be used.
    ConfigError
        If the config names something unknown, or gives an option a wrong value.
    UnsupportedError
        If a component cannot take this problem or serve the trade, or the problem would not fit
        in memory.
    ConvergenceError
        If λ₂ could not be measured to full accuracy.
    PluginError
        If a plugin returns an infeasible answer.

    See Also
    --------
    curve : The same for several values of k.
    relax : The convex relaxation alone.
    verify : Recheck a result independently.

    Notes
    -----
    The problem is NP-hard. The default pipeline solves its semidefinite relaxation, rounds the
    fractional weights, and improves the selection by local search. The bound comes from a dual
    solution of the relaxation, or from eigenvalue interlacing. Both λ₂ and the bound are computed
    by the core, and not by the components that search.

    Ctrl-C ends the search, and returns the best answer so far with the status ``"interrupted"``.

    References
    ----------
    - B.-A. Manghiuc, P. Peng and H. Sun, *Augmenting the Algebraic Connectivity of Graphs*.
    - A. Ghosh and S. Boyd, *Growing Well-connected Graphs*, 2006, for the relaxation, as described
      by Manghiuc, Peng and Sun.

    Examples
    --------
    The best link to add to a path closes it into a ring:

    >>> import algconn
    >>> path = algconn.Graph([("a", "b"), ("b", "c"), ("c", "d")])
    >>> result = algconn.augment(path, 1)
    >>> result.edges
    [('a', 'd', 1.0)]
    >>> round(result.lambda2_before, 2), round(result.lambda2, 2), round(result.upper_bound, 2)
    (0.59, 2.0, 2.0)

    With candidates ``(u, v, weight, cost)`` and a budget, two cheap links may have to do:

    >>> offers = algconn.Graph([("a", "d", 1, 9), ("a", "c", 1, 2), ("b", "d", 1, 2)])
    >>> result = algconn.augment(path, candidates=offers, budget=5)
    >>> result.edges, result.cost
    ([('a', 'c', 1.0), ('b', 'd', 1.0)], 4.0)
    """
    call = start_call(config, seed, time_limit, callback, trade=trade)
    if target is not None:
        target = parse_target(target)
    record, problem = call.read_problem(
        graph,
        k,
        candidates,
        largest_component,
        budget=budget,
        max_new_degree=max_new_degree,
        targeted=target is not None,
        reweight=reweight,
        max_edges=max_edges,
    )
    if target is None:
        return report_augmentation(call, record, solve_and_polish(problem, call.context, call.seed))
    outcome = reach_target(problem, target, call.context, call.seed)
    return report_attainment(call, record, outcome, target)
