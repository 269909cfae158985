"""Charts of λ₂ and the upper bound: against time, against k, or against the resistance."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from algconn._model.arrays import Floats
from algconn._output.contents import Outcome
from algconn._runtime.trade import format_trade

# This blue and this orange can be told apart with any common kind of colour blindness.
_LAMBDA2_COLOUR = "#0072b2"
_BOUND_COLOUR = "#d55e00"
# The λ₂ axis leaves a little room above the first bound.
_HEADROOM = 1.05
# It ends at this multiple of the final bound at most, or early bounds would flatten the rest.
_MAX_OVER_FINAL_BOUND = 2
# Two trades share a label if their points are closer than this share of the chart, on both axes.
_LABEL_SEPARATION = 0.05
# A label stands this many points to the right of its marker, and below it.
_LABEL_OFFSET = (6, -12)
# The axes of a trade's chart leave this share of their length free on each side, for the labels.
_LABEL_MARGIN = 0.15
# Each of those axes spans at least this share of its largest value.
_MIN_SPAN = 1e-3
# Resistances have many digits, so more intervals than this would make their labels collide.
_RESISTANCE_TICKS = 5


def draw_chart(axes: Axes, outcomes: Sequence[Outcome], *, is_relaxation: bool) -> None:
    """Draw the history of a single run, or the curve through several."""
    # A disconnected graph has no resistance, and so no point among the trades.
    measured = [outcome for outcome in outcomes if outcome.resistance is not None]
    if len(outcomes) == 1:
        _draw_history(axes, outcomes[0], is_relaxation)
    elif len({outcome.trade for outcome in measured}) > 1:
        _draw_trades(axes, measured)
    else:
        _draw_curve(axes, outcomes)
    axes.set(ylabel="λ₂")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="best", frameon=False)


def _draw_history(axes: Axes, outcome: Outcome, is_relaxation: bool) -> None:
    first_bound = _draw_bounds(axes, outcome)
    _draw_measured_values(axes, outcome)
    _draw_estimates(axes, outcome, is_relaxation)
    top = min(_HEADROOM * first_bound, _MAX_OVER_FINAL_BOUND * outcome.upper_bound)
    # The bound is 0 if the graph cannot be connected, and an axis needs some height.
    axes.set_ylim(0, top if top > 0 else 1)
    change = f"λ₂ from {outcome.lambda2_before:.3g} to {outcome.lambda2:.3g}"
    axes.set(title=f"{change}; bound {outcome.upper_bound:.3g}", xlabel="seconds")


def _draw_bounds(axes: Axes, outcome: Outcome) -> float:
    """Draw the lowest bound so far against time, and return the first bound."""
    steps = [step for step in outcome.history if step.upper_bound is not None]
    times = [step.seconds for step in steps] + [outcome.seconds]
    bounds = [step.upper_bound for step in steps] + [outcome.upper_bound]
    lowest = np.minimum.accumulate(np.array(bounds))
    axes.step(times, lowest, where="post", color=_BOUND_COLOUR, label="upper bound")
    return lowest[0]


def _draw_measured_values(axes: Axes, outcome: Outcome) -> None:
    """Draw the values of λ₂ that the core measured, as a line that goes on to the run's end."""
    steps = [step for step in outcome.history if step.checked and step.lambda2 is not None]
    times = [step.seconds for step in steps] + [outcome.seconds]
    values = [step.lambda2 for step in steps] + [outcome.lambda2]
    all_but_last = slice(-1)
    axes.step(
        times,
        values,
        "o-",
        where="post",
        color=_LAMBDA2_COLOUR,
        markevery=all_but_last,
        label="measured",
    )


def _draw_estimates(axes: Axes, outcome: Outcome, is_relaxation: bool) -> None:
    """Draw the components' own estimates of λ₂ as faint dots."""
    steps = [step for step in outcome.history if not step.checked and step.lambda2 is not None]
    # The estimates of the relax stage are for fractions of links, which only a relaxation may use.
    steps = [step for step in steps if (step.stage == "relax") == is_relaxation]
    if steps:
        times = [step.seconds for step in steps]
        values = [step.lambda2 for step in steps]
        label = "estimated during the search"
        axes.plot(times, values, ".", color=_LAMBDA2_COLOUR, alpha=0.4, label=label)


def _draw_curve(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    """Draw λ₂ and the bound against k, with the gap between them shaded."""
    k_values = [outcome.k for outcome in outcomes]
    values = [outcome.lambda2 for outcome in outcomes]
    bounds = [outcome.upper_bound for outcome in outcomes]
    before = outcomes[0].lambda2_before
    axes.plot(k_values, bounds, "v--", color=_BOUND_COLOUR, label="upper bound")
    axes.plot([0, *k_values], [before, *values], "o-", color=_LAMBDA2_COLOUR, label="reached")
    axes.fill_between(k_values, values, bounds, color=_BOUND_COLOUR, alpha=0.08, linewidth=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.set(title="λ₂ against k", xlabel="k", ylim=(0, None))


def _draw_trades(axes: Axes, outcomes: Sequence[Outcome]) -> None:
    """Draw λ₂ against the resistance, with a line through the trades of each k."""
    lines = [list(group) for _, group in groupby(outcomes, key=lambda outcome: outcome.k)]
    colours = [_LAMBDA2_COLOUR] if len(lines) == 1 else [f"C{at}" for at in range(len(lines))]
    for line, colour in zip(lines, colours, strict=True):
        resistances = [outcome.resistance for outcome in line]
        values = [outcome.lambda2 for outcome in line]
        axes.plot(resistances, values, "o-", color=colour, label=f"k = {line[0].k:,}")
    # A bound for each of several values of k would run through the others' points and labels.
    if len(lines) == 1:
        bound = outcomes[0].upper_bound
        axes.axhline(bound, linestyle="--", color=_BOUND_COLOUR, label="upper bound")
        # Matplotlib ignores a horizontal line that lies within the limits that it has so far.
        axes.update_datalim([(outcomes[0].resistance, bound)])
    axes.margins(_LABEL_MARGIN)
    axes.set(xlim=_adjust_limits(*axes.get_xlim()), ylim=_adjust_limits(*axes.get_ylim()))
    axes.ticklabel_format(useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(_RESISTANCE_TICKS))
    for line, colour in zip(lines, colours, strict=True):
        _label_trades(axes, line, colour)
    axes.set(title="λ₂ against resistance, by trade", xlabel="mean effective resistance")


def _adjust_limits(low: float, high: float) -> tuple[float, float]:
    """Widen an axis that would magnify rounding errors, and keep it from going below 0."""
    padding = max(_MIN_SPAN * high - (high - low), 0) / 2
    return max(low - padding, 0), high + padding


def _label_trades(axes: Axes, outcomes: Sequence[Outcome], colour: str) -> None:
    """Write each trade beside its point. Points that nearly coincide get one label, as a range."""
    resolution = _LABEL_SEPARATION * np.array([np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())])
    groups: list[tuple[Floats, list[str]]] = []
    for outcome in outcomes:
        point = np.array([outcome.resistance, outcome.lambda2])
        if not groups or (np.abs(point - groups[-1][0]) > resolution).any():
            groups.append((point, []))
        groups[-1][1].append(format_trade(outcome.trade))
    for (x, y), names in groups:
        text = names[0] if len(names) == 1 else f"{names[0]} to {names[-1]}"
        axes.annotate(
            text, (x, y), _LABEL_OFFSET, textcoords="offset points", fontsize="small", color=colour
        )
