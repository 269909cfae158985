"""The built-in presets. What one leaves out comes from ``default``."""

from typing import Any

from algconn.plugin import hookimpl


@hookimpl
def algconn_presets() -> dict[str, dict[str, Any]]:
    return {
        "default": {
            "gap_tolerance": 1e-4,
            "laplacian_solver": "auto",
            "projection": "auto",
            "oracle": "auto",
            "sdp_solver": "flow",
            "sparsifier": "systematic",
            "refiner": "exchange",
        },
        "fast": {
            "gap_tolerance": 1e-3,
            "sdp_solver": {"tolerance": 2e-3, "max_iterations_before_rounding": 6},
            "refiner": {"rounds": 3, "patience": 2, "heat": 0.03, "rebuild_below": 0.0},
        },
        "thorough": {
            "gap_tolerance": 1e-6,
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
        "exact": {"gap_tolerance": 1e-7, "refiner": "branch-and-cut"},
        "paper": {
            "driver": {"search": "measured"},
            "oracle": "paper",
            "sdp_solver": {"name": "mwu", "tolerance": 0.1, "sketch_width": 16},
            "sparsifier": "bss",
            "refiner": "none",
        },
        "frank-wolfe": {
            "sdp_solver": "frank-wolfe",
            "sparsifier": {"name": "systematic", "draws": 5},
            "refiner": "none",
        },
        "fiedler-greedy": {"sdp_solver": "none", "sparsifier": "fiedler", "refiner": "none"},
    }
