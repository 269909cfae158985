"""Anneals swaps within the shortlists of one round, with no solve.

``_kernels.search.resistance_swaps`` has the formulas. Under a budget or degree limits, a shortlist
also gets dummy edges, and money has a price, as ``_search.limits`` explains.
"""

import attrs
import numpy as np

from algconn.plugin import Allowance, Edges, Floats, Ints
from algconn_plugins._kernels import search as kernels
from algconn_plugins._linalg.blocks import differences, padded_zeros
from algconn_plugins._search.cooling import Ramp
from algconn_plugins.polishers.resistance_exchange.floor import Floor
from algconn_plugins.polishers.resistance_exchange.state import State

# All of these are empirical. Each stage runs at this share of the round's temperature.
_HEAT_BY_STAGE = (1, 2 / 3, 1 / 3, 0)
# Each charges this share of the price of money. The last is free, so that spare money gets spent.
_MONEY_PRICE_BY_STAGE = (1, 1, 0.7, 0)
# That price is based on this quantile of the unselected links' gains per cost.
_MONEY_QUANTILE = 0.9
# It is a random multiple of that, in this range.
_MONEY_PRICE_FACTORS = Ramp(0.6, 2.0)
# The unit of temperature is this quantile of the gains of the unselected links.
_UNIT_QUANTILE = 0.8
# A swap must score this many units.
_MIN_SCORE = 1e-5
# A stage has this many trials for each selected link on the shortlist.
_TRIALS_PER_LINK = 2
# It has at least this many.
_MIN_TRIALS = 64
# Trials read their noise from one table, at this many offsets.
_NOISE_OFFSETS = 2048
# Under limits, each side of a shortlist gets a dummy edge for this many selected links on it.
_LINKS_PER_DUMMY = 6
# It gets this many more, so that even a short list can trade one link for two.
_MIN_DUMMIES = 2


@attrs.define(eq=False)
class Annealer:
    """Takes the shortlists of one round in turn, and adds up what their swaps change.

    Attributes
    ----------
    state, floor, rng
        Those of the search.
    is_limited
        Whether the problem has a budget or degree limits.
    remaining
        What the selection leaves of the problem's allowance.
    heat, max_swaps
        The first temperature, and the most swaps in a stage.
    model
        The matrix Vᵀ(L − σI)⁺V, for the state's eigenvectors V. Each shortlist passes it on to the
        next, which so knows how much of λ₂ has been spent.
    gain
        How far tr L⁺ has fallen, if the shortlists do not affect each other.
    """

    state: State
    floor: Floor
    rng: np.random.Generator
    is_limited: bool
    remaining: Allowance
    heat: float
    max_swaps: int
    model: Floats = attrs.field(init=False)
    gain: float = attrs.field(default=0.0, init=False)

    @model.default
    def _model_at_start(self) -> Floats:
        return np.diag(1 / (self.state.values - self.floor.shift))

    @property
    def predicted_lambda2(self) -> float:
        """λ₂ after the swaps so far. It is infinite if the search has no floor."""
        if len(self.model) == 0:
            return np.inf
        return self.floor.shift + 1 / float(np.linalg.eigvalsh(self.model)[-1])

    def anneal(self, selected: Edges, unselected: Edges) -> Ints:
        """Return the links that end up selected, as positions in ``selected + unselected``."""
        links = selected + unselected
        shortlist = self._build_shortlist(links, len(selected))
        limits = self._pack_limits(links)
        gains = _compute_gains(shortlist, len(selected), len(links))
        unit = float(np.quantile(gains, _UNIT_QUANTILE))
        money_price = self._draw_money_price(gains, unselected.cost_or_zero)
        workspace = _allocate_workspace(shortlist)
        noise = self.rng.exponential(size=_NOISE_OFFSETS + len(shortlist.links))

        for heat_share, money_share in zip(_HEAT_BY_STAGE, _MONEY_PRICE_BY_STAGE, strict=True):
            stage = kernels.resistance_swaps.Stage(
                temperature=heat_share * self.heat * unit,
                min_score=_MIN_SCORE * unit,
                barrier_weight=self.floor.barrier_weight,
                is_limited=self.is_limited,
                money_price=money_share * money_price,
                max_swaps=self.max_swaps,
            )
            limits = limits._replace(money=self._money_after(shortlist, limits, selected))
            trials = self._draw_trials(shortlist.selected_count, noise)
            self.gain += kernels.resistance_swaps.run_trials(
                shortlist, stage, trials, limits, workspace
            )
            self.model = _read_model(shortlist)
            self.floor.end_stage(self.predicted_lambda2)

        kept = shortlist.links[: shortlist.selected_count]
        kept = kept[kept < len(links)]
        self.remaining = attrs.evolve(
            self.remaining,
            links=self.remaining.links + len(selected) - len(kept),
            money=self._money_after(shortlist, limits, selected),
        )
        return kept

    def _build_shortlist(
        self, links: Edges, selected_count: int
    ) -> "kernels.resistance_swaps.Shortlist":
        """Compute the matrices. The dummy edge is numbered after the links, and its rows are 0."""
        dummies = _MIN_DUMMIES + selected_count // _LINKS_PER_DUMMY if self.is_limited else 0
        # A selected dummy edge can turn into a real link, so there must be room for it in k.
        selected_dummies = min(dummies, self.remaining.links)
        size = selected_dummies + len(links) + dummies
        real = slice(selected_dummies, selected_dummies + len(links))
        order = np.full(size, len(links))
        order[real] = np.arange(len(links))

        plain = padded_zeros(size, size)
        biharmonic = padded_zeros(size, size)
        matrices = self.state.solver.transfer_and_biharmonic(links)
        plain[real, real], biharmonic[real, real] = matrices

        shifted = padded_zeros(0, 0)
        if len(self.model):
            modes = slice(size, size + len(self.model))
            shifted = padded_zeros(modes.stop, modes.stop)
            shifted[real, real], shifted[real, modes] = self._shift_transfer(links, *matrices)
            shifted[modes, modes] = self.model
        selected_count += selected_dummies
        return kernels.resistance_swaps.Shortlist(plain, biharmonic, shifted, order, selected_count)

    def _shift_transfer(
        self, links: Edges, transfer: Floats, biharmonic: Floats
    ) -> tuple[Floats, Floats]:
        """Approximate the products of (L − σI)⁺ with two links, and with a link and an eigenvector.

        The known eigenvectors' part comes from the model. For the rest, L⁺ + cL⁺L⁺ stands in.
        """
        values = self.state.values
        tail_factor = self.floor.compute_tail_factor(values)
        steps = differences(links, self.state.vectors)
        border = steps @ self.model
        stand_in = steps * ((1 + tail_factor / values) / values)
        return transfer + tail_factor * biharmonic + (border - stand_in) @ steps.T, border

    def _pack_limits(self, links: Edges) -> "kernels.limits.Limits":
        """Pack the limits for the kernel, which keeps the free degrees of ``remaining`` current."""
        free_degree = self.remaining.ports
        if free_degree is None:
            # No node can take more links than the shortlist has.
            free_degree = np.full(len(self.state.vectors) if self.is_limited else 1, len(links))
        u, v, costs = (np.append(each, 0) for each in (links.u, links.v, links.cost_or_zero))
        return kernels.limits.Limits(u, v, costs, self.remaining.money, free_degree)

    def _money_after(
        self,
        shortlist: "kernels.resistance_swaps.Shortlist",
        limits: "kernels.limits.Limits",
        first_selected: Edges,
    ) -> float:
        """Return the money that is left with the shortlist's current selection."""
        spent = limits.costs[shortlist.links[: shortlist.selected_count]].sum()
        return float(self.remaining.money + (first_selected.cost_or_zero.sum() - spent))

    def _draw_money_price(self, gains: Floats, costs: Floats) -> float:
        """Draw a price near the gain per cost of a good unselected link."""
        has_cost = costs > 0
        if self.remaining.money == np.inf or not has_cost.any():
            return 0.0
        gain_per_cost = np.quantile(gains[has_cost] / costs[has_cost], _MONEY_QUANTILE)
        return float(_MONEY_PRICE_FACTORS.at(self.rng.random()) * gain_per_cost)

    def _draw_trials(self, selected_count: int, noise: Floats) -> "kernels.swap_ratio.SwapTrials":
        count = max(_TRIALS_PER_LINK * selected_count, _MIN_TRIALS)
        return kernels.swap_ratio.SwapTrials(
            drops=self.rng.permutation(count) % selected_count,
            offsets=self.rng.integers(_NOISE_OFFSETS, size=count),
            noise=noise,
        )


def _compute_gains(
    shortlist: "kernels.resistance_swaps.Shortlist", selected_count: int, link_count: int
) -> Floats:
    """Compute what adding each real unselected link would gain."""
    first = shortlist.selected_count
    unselected = slice(first, first + link_count - selected_count)
    return shortlist.biharmonic.diagonal()[unselected] / (
        1 + shortlist.plain.diagonal()[unselected]
    )


def _read_model(shortlist: "kernels.resistance_swaps.Shortlist") -> Floats:
    """Return the model in full, from the upper triangle that the kernel keeps."""
    modes = slice(len(shortlist.links), len(shortlist.shifted))
    corner = shortlist.shifted[modes, modes]
    return np.where(np.tri(len(corner), dtype=bool), corner.T, corner)


def _allocate_workspace(
    shortlist: "kernels.resistance_swaps.Shortlist",
) -> "kernels.resistance_swaps.Workspace":
    slots = len(shortlist.links) - shortlist.selected_count
    return kernels.resistance_swaps.Workspace(
        columns=padded_zeros(4, max(len(shortlist.plain), len(shortlist.shifted))),
        add_terms=np.empty(slots),
        shifted_add_terms=np.empty(slots),
        add_diagonal=np.empty(slots),
        scores=np.empty(slots),
    )
