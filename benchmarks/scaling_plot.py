"""The picture of the scaling benchmark."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

if TYPE_CHECKING:
    from benchmarks.scaling import Row

_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_CLOSE = 1.01
_OURS, _THEIRS = {"marker": "o"}, {"marker": "s", "linestyle": "--", "markerfacecolor": "white"}


def draw(rows: Sequence["Row"], k: int, path: Path) -> None:
    figure = Figure(figsize=(11, 3.9), layout="constrained")
    time, memory, quality = figure.subplots(1, 3, sharex=True)
    keys = []
    for colour, (family, group) in zip(_COLOURS, groupby(rows, attrgetter("family")), strict=False):
        own = list(group)
        nodes = [row.nodes for row in own]
        for axes, field in ((time, "seconds"), (memory, "megabytes")):
            axes.loglog(nodes, [getattr(row, field) for row in own], color=colour, **_OURS)
            peer = [getattr(row, f"peer_{field}") for row in own]
            axes.loglog(nodes, peer, color=colour, **_THEIRS)
        gains = [row.lambda2 / row.peer_lambda2 for row in own]
        quality.plot(nodes, gains, color=colour, **_OURS)
        for point in zip(nodes, gains, strict=True):
            # Figures for the closest race go under its line, clear of the others.
            place = {
                "xytext": (0, 6 if point[1] > _CLOSE else -13),
                "textcoords": "offset points",
                "ha": "center",
            }
            quality.annotate(f"{point[1]:.3f}", point, fontsize=8, color=colour, **place)
        keys.append(Line2D([], [], color=colour, label=family))
    quality.axhline(1, color="grey", linestyle="--", linewidth=1)
    quality.margins(x=0.1, y=0.12)
    titles = (f"seconds for {k} links", "peak memory, MB", "λ₂ over the greedy's")
    for axes, title in zip((time, memory, quality), titles, strict=True):
        axes.set(title=title, xlabel="nodes")
        axes.grid(alpha=0.25)
    keys.append(Line2D([], [], color="black", label="algconn, fast", **_OURS))
    keys.append(Line2D([], [], color="black", label="Fiedler greedy", **_THEIRS))
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    figure.savefig(path, dpi=100, metadata={"Software": None} if path.suffix == ".png" else None)
