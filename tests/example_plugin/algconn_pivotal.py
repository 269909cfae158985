"""Pivotal sampling, as a sparsifier for algconn."""

import attrs
import numpy as np

from algconn.plugin import Sparsifier, hookimpl, require_api

require_api(1)


@attrs.frozen
class Pivotal(Sparsifier):
    """Candidates at the same place duel for their joint weight, so that few twins are both kept."""

    name = "pivotal"

    by_fiedler: bool = True
    """Tell places by the Fiedler vector, and not by the nodes' numbers."""

    def sparsify(self, problem, fractional, context):
        links, shares = problem.candidates, fractional.weights.copy()
        place = np.arange(problem.nodes)
        if self.by_fiedler:
            solver = context.prepare(problem.laplacian(fractional.weights + 1e-6))
            space = context.projection.lowest(solver, 4, context, start=fractional.vectors)
            place = space.vectors[:, 0]
        holder, *others = np.argsort(place[links.u] + place[links.v], kind="stable")
        for rival in others:
            # The winner takes all that it can hold. The odds keep each one's expected share.
            total = shares[holder] + shares[rival]
            high = min(total, 1.0)
            low = total - high
            holds = context.rng.random() * (high - low) < shares[holder] - low
            winner, loser = (holder, rival) if holds else (rival, holder)
            shares[winner], shares[loser] = high, low
            holder = loser if high == 1 else winner
        return problem.select(fractional.weights, preferring=np.flatnonzero(shares > 0.5))


@hookimpl
def algconn_sparsifiers():
    return [Pivotal]
