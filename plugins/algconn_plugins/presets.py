"""The built-in presets.

A preset is a config with a name. Whatever it leaves out comes from the preset ``default``.
"""

from typing import Any

from algconn.plugin import hookimpl


@hookimpl
def algconn_presets() -> dict[str, dict[str, Any]]:
    """Return each built-in preset by its name."""
    return {
        # For most problems: a good answer and a tight bound in little time.
        "default": {
            "gap_tolerance": 1e-4,
            "trade": "auto",
            "laplacian_solver": "auto",
            "projection": "auto",
            "oracle": "auto",
            "sdp_solver": "flow",
            "sparsifier": "systematic",
            "refiner": "exchange",
            "polisher": "resistance-exchange",
        },
        # For very large graphs or many runs. It shortens the relaxation and the local search,
        # and gives up some λ₂ and some of the bound's tightness for that.
        "fast": {
            "gap_tolerance": 1e-3,
            "trade": "none",
            "sdp_solver": {"tolerance": 2e-3, "max_iterations_before_rounding": 6},
            "refiner": {"rounds": 3, "patience": 2, "heat": 0.03, "rebuild_below": 0.0},
        },
        # For thinning pose graphs. A map's error follows the effective resistance more closely
        # than λ₂, so this searches briefly for λ₂ and then trades some of it. The measured error
        # is about the same for any trade from 5% up, and this one seldom rules out the greedy's
        # start. More rounds, or that start on larger graphs, take longer and gain little.
        "slam": {
            "preset": "fast",
            "trade": 0.2,
            "polisher": {"rounds": 12, "max_start_work": 6e6},
        },
        # For when the last few per cent of λ₂ are worth a much longer run. It solves the
        # relaxation more closely, and runs two long annealing chains.
        "thorough": {
            "gap_tolerance": 1e-6,
            "trade": "none",
            "sdp_solver": {
                "tolerance": 1e-4,
                "max_iterations": 500,
                "max_iterations_before_rounding": 100,
            },
            "refiner": {
                "rounds": 80,
                "patience": 80,
                "heat": 2.0,
                "cycles": 2,
                "chains": 2,
                "max_rank": 48,
            },
        },
        # For proving an answer optimal on a small graph, by exhaustive search.
        "exact": {"gap_tolerance": 1e-7, "trade": "none", "refiner": "branch-and-cut"},
        # For studying the algorithms of Manghiuc, Peng and Sun: their oracle (Algorithm 1), their
        # sparsifier (Algorithm 2) and their doubling search (Algorithm 3). They choose the links'
        # weights, so this preset is meant for reweighting.
        "paper": {
            "trade": "none",
            "driver": {"search": "measured"},
            "oracle": "paper",
            "sdp_solver": {"name": "mwu", "tolerance": 0.1, "sketch_width": 16},
            "sparsifier": "bss",
            "refiner": "none",
        },
        # A baseline for comparisons, after the MAC library: Frank–Wolfe on the relaxation, and
        # then the best of five systematic samples, with no local search.
        "frank-wolfe": {
            "trade": "none",
            "sdp_solver": "frank-wolfe",
            "sparsifier": {"name": "systematic", "draws": 5},
            "refiner": "none",
        },
        # A baseline for comparisons: Ghosh and Boyd's heuristic, which adds one link at a time
        # by the Fiedler vector. It solves no relaxation, so its bound is weak.
        "fiedler-greedy": {
            "trade": "none",
            "sdp_solver": "none",
            "sparsifier": "fiedler",
            "refiner": "none",
        },
        # A baseline for comparisons: the greedy that adds one link at a time to lower the mean
        # effective resistance. It does not aim at λ₂, and solves no relaxation either.
        "resistance-greedy": {
            "trade": "none",
            "sdp_solver": "none",
            "sparsifier": "resistance-greedy",
            "refiner": "none",
        },
    }
