"""The report's pictures, as inline SVG."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from algconn._studies.analysis import Effect, Standing, mean_ratio
from algconn._studies.report.markup import Markup, tag

# Okabe and Ito's colours, which stay apart for the colour-blind. Dashes tell later rounds apart.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#777777")
_DASHES = ("none", "7 3", "2 3")
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 480, 320, 58, 16, 12, 44
_PADDING, _PIXELS_PER_TICK, _LINE, _DISC = 0.05, 46, 22, 16
# An answer counts in the profile of times if it has this share of the best λ₂.
GOOD_ENOUGH = 0.95


class _Scale:
    """Maps values to places. One that spans a wide enough ratio may be logarithmic."""

    def __init__(self, values: Iterable[float], first: float, last: float, *, log: bool) -> None:
        low, high = min(values := list(values)), max(values)
        self._is_log, self._ends = log and low > 0 and high > 4 * low, (first, last)
        low, high = self._warped(low), self._warped(high)
        margin = max(_PADDING * (high - low), 0.005 * (not self._is_log))
        self._low, self._high = low - margin, high + margin

    def __call__(self, value: float) -> float:
        share = (self._warped(value) - self._low) / (self._high - self._low)
        return float(self._ends[0] + share * (self._ends[1] - self._ends[0]))

    def ticks(self) -> list[float]:
        if self._is_log:
            powers = range(math.floor(self._low), math.ceil(self._high) + 1)
            choices = [
                [m * 10.0**p for p in powers for m in ms] for ms in ((1, 2, 5), (1, 3), (1,))
            ]
        else:
            unit = 10.0 ** math.floor(math.log10(self._high - self._low) - 1)
            steps = [unit * multiple for multiple in (2, 5, 10, 20)]
            choices = [
                [i * step for i in range(int(self._low // step), int(self._high // step) + 1)]
                for step in steps
            ]
        within = [
            [t for t in each if self._low <= self._warped(t) <= self._high] for each in choices
        ]
        most = abs(self._ends[1] - self._ends[0]) / _PIXELS_PER_TICK + 1
        return next((each for each in within if len(each) < most), within[-1])

    def _warped(self, value: float) -> float:
        return math.log10(value) if self._is_log else value


def badge(place: int) -> Markup:
    """A config's colour, dashes and number, as the charts show them."""
    line = tag("line", x1=0, x2=44, y1=9, y2=9, **_stroke(place))
    return tag("svg", line, _numbered(place, 22, 9), width=44, height=18, class_="badge")


def quality_against_time(standings: Sequence[Standing]) -> Markup:
    x = _across([s for each in standings for s in each.slownesses])
    y = _up([q for each in standings for q in each.qualities])
    runs = [
        tag(
            "circle",
            tag("title", _run(each, at)),
            cx=x(s),
            cy=y(q),
            r=2.5,
            fill=_colour(place),
            opacity="0.35",
        )
        for place, each in enumerate(standings)
        for at, (s, q) in enumerate(zip(each.slownesses, each.qualities, strict=True))
    ]
    means, used = [], list[tuple[float, float]]()
    for place, each in enumerate(standings):
        if each.rows:
            left, top = x(mean_ratio(each.slownesses)), y(mean_ratio(each.qualities))
            # A number that would cover another hangs below its point.
            levels = (top + _DISC * step for step in range(len(used) * 2 + 1))
            low = next(
                at for at in levels if all(math.dist((left, at), u) > _DISC - 1 for u in used)
            )
            used.append((left, low))
            runs.append(tag("line", x1=left, x2=left, y1=top, y2=low, **_stroke(place)))
            means.append(_numbered(place, left, low, each.config))
    return _chart(x, y, "time over the quickest", "λ₂ over the best", *runs, *means)


def time_profile(standings: Sequence[Standing]) -> Markup:
    ratios = [
        [s for s, q in zip(each.slownesses, each.qualities, strict=True) if q >= GOOD_ENOUGH]
        for each in standings
    ]
    return _profile(standings, ratios, "time over the quickest")


def quality_profile(standings: Sequence[Standing]) -> Markup:
    ratios = [[1 / q for q in each.qualities if q > 0] for each in standings]
    return _profile(standings, ratios, "the best λ₂ over its own")


def spread(effects: Sequence[Effect], figure: str) -> list[Markup]:
    """A strip for each effect, on one scale, and then that scale."""
    seeds: list[list[float]] = [getattr(effect, figure) for effect in effects]
    x = _Scale([1, *(each for ratios in seeds for each in ratios)], 14, 206, log=True)
    strips = [
        [
            tag("line", x1=x(1), x2=x(1), y1=0, y2=_LINE, class_="axis"),
            tag("line", x1=x(min(ratios)), x2=x(max(ratios)), y1=11, y2=11, **_stroke(0)),
            *(
                tag("circle", cx=x(each), cy=11, r=3.5, fill=_colour(0), opacity="0.6")
                for each in ratios
            ),
        ]
        for ratios in seeds
    ]
    labels = [tag("text", f"{t:.4g}", x=x(t), y=14, text_anchor="middle") for t in x.ticks()]
    return [tag("svg", *parts, width=220, height=_LINE) for parts in (*strips, labels)]


def _profile(standings: Sequence[Standing], ratios: list[list[float]], title: str) -> Markup:
    """Dolan and Moré's: the share of a config's runs that came within each ratio."""
    x, y = _across([1, *(each for own in ratios for each in own)]), _up([0, 1])
    lines = []
    for place, (standing, own) in enumerate(zip(standings, ratios, strict=True)):
        shares = np.arange(1, len(own) + 1) / standing.runs
        steps = "".join(f"H{x(r):.1f}V{y(s):.1f}" for r, s in zip(sorted(own), shares, strict=True))
        path = f"M{x(1):.1f} {y(0):.1f}{steps}H{_WIDTH - _RIGHT}"
        lines.append(
            tag("path", tag("title", standing.config), d=path, fill="none", **_stroke(place))
        )
    return _chart(x, y, title, "share of runs", *lines)


def _across(values: list[float]) -> _Scale:
    return _Scale(values, _LEFT, _WIDTH - _RIGHT, log=True)


def _up(values: list[float]) -> _Scale:
    return _Scale(values, _HEIGHT - _BOTTOM, _TOP, log=False)


def _chart(x: _Scale, y: _Scale, across: str, up: str, *marks: Markup) -> Markup:
    floor, right, parts = _HEIGHT - _BOTTOM, _WIDTH - _RIGHT, []
    for tick in x.ticks():
        parts.append(tag("line", x1=x(tick), x2=x(tick), y1=_TOP, y2=floor, class_="grid"))
        parts.append(tag("text", f"{tick:.5g}", x=x(tick), y=floor + 16, text_anchor="middle"))
    for tick in y.ticks():
        parts.append(tag("line", x1=_LEFT, x2=right, y1=y(tick), y2=y(tick), class_="grid"))
        parts.append(tag("text", f"{tick:.4g}", x=_LEFT - 6, y=y(tick) + 4, text_anchor="end"))
    turned = f"translate(13 {(floor + _TOP) // 2}) rotate(-90)"
    parts.append(tag("text", across, x=(_LEFT + right) // 2, y=_HEIGHT - 6, text_anchor="middle"))
    parts.append(tag("text", up, transform=turned, text_anchor="middle"))
    box, label = f"0 0 {_WIDTH} {_HEIGHT}", f"{up} against {across}"
    return tag("svg", *parts, *marks, viewBox=box, role="img", aria_label=label, class_="chart")


def _numbered(place: int, x: float, y: float, title: str = "") -> Markup:
    disc = tag("circle", cx=x, cy=y, r=8.5, fill=_colour(place))
    number = tag("text", place + 1, x=x, y=y + 4, text_anchor="middle", class_="number")
    return tag("g", *([tag("title", title)] if title else []), disc, number)


def _run(standing: Standing, at: int) -> str:
    row = standing.rows[at]
    return f"{standing.config}: {row['problem']}, k = {row['k']}, seed {row['seed']}"


def _colour(place: int) -> str:
    return _COLOURS[place % len(_COLOURS)]


def _stroke(place: int) -> dict[str, object]:
    dashes = _DASHES[place // len(_COLOURS) % len(_DASHES)]
    return {"stroke": _colour(place), "stroke_width": 2, "stroke_dasharray": dashes}
