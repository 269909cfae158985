"""A small correct polisher for every kind of problem, and a way to plant a fault in it."""

from types import SimpleNamespace

import attrs
import numpy as np

from algconn.plugin import Polisher, Selection


@attrs.frozen
class RandomSwaps(Polisher):
    """Tries random swaps, and judges each by its dense eigenvalues."""

    name = "random-swaps"
    supports = frozenset({"costs", "degree-limits", "all-pairs"})

    def polish(self, problem, selection, floor, context, *, quick):
        least = (1 / spectrum(problem, selection)).sum()
        for _ in range(5 if quick else 40):
            if context.expired:
                break
            trial = swap_at_random(problem, selection, context.rng)
            values = spectrum(problem, trial)
            if values[0] >= max(floor, 1e-9) and (1 / values).sum() < least:
                selection, least = trial, (1 / values).sum()
            context.report(best=selection)
        return selection


def spectrum(problem, selection):
    return np.linalg.eigvalsh(problem.laplacian(selection).matrix().toarray())[1:]


def swap_at_random(problem, selection, rng):
    kept = rng.permutation(selection.indices)[1:]
    if problem.pairs is not None:
        return Selection(problem.pairs.completed(kept, problem.k, rng))
    return problem.select(rng.random(len(problem.candidates)), preferring=kept)


def break_polisher(fault, when=lambda call: True, supports=RandomSwaps.supports):
    """Build a polisher that returns ``fault(call)`` if ``when(call)``, and is otherwise correct.

    A call has the arguments of ``polish`` as its attributes.
    """

    def polish(self, problem, selection, floor, context, *, quick):
        call = SimpleNamespace(
            problem=problem, selection=selection, floor=floor, context=context, quick=quick
        )
        return fault(call) if when(call) else polish_correctly(call, floor)

    return attrs.frozen(type("Broken", (RandomSwaps,), {"polish": polish, "supports": supports}))()


def polish_correctly(call, floor):
    return RandomSwaps().polish(call.problem, call.selection, floor, call.context, quick=call.quick)


def ignore_the_floor(call):
    return polish_correctly(call, 0)


def drop_a_link(call):
    return Selection(call.selection.indices[1:])
