"""Each thing that a result states, and the check of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from algconn._allowance import costs_of
from algconn._certificate import Certificate
from algconn._checks import excess_of, overdrawn
from algconn._edges import Edges, Laplacian
from algconn._errors import counted
from algconn._generated import MOST_LISTED, with_pairs_listed
from algconn._graph import whole, without_base
from algconn._largest import largest_component
from algconn._limits import usable
from algconn._posing import pose
from algconn._problem import Problem, Threshold
from algconn._reading import GraphLike
from algconn._results import verdict
from algconn._subject import json_text, label_text
from algconn._targeting import REACHED, is_least, just_under, limited_to
from algconn._verifying import spectra
from algconn._verifying.stored import Document, candidates_of, graph_of

# The relative difference allowed in an eigenvalue, and in a figure that is only summed again.
_EIGENVALUE, _ARITHMETIC = 1e-6, 1e-9
_CONNECTIVITY, _FRACTIONAL = "connectivity", ("relaxation", "decision")
_WEIGHTED, _TARGET = ("reweighting", "sparsification"), "target"


@attrs.frozen
class Check:
    name: str
    passed: bool = attrs.field(converter=bool)
    detail: str


class Claims:
    def __init__(
        self, stated: Document, graph: GraphLike, candidates: GraphLike | None, largest: bool
    ) -> None:
        self._stated, self._kind = stated, stated.get("problem", _CONNECTIVITY)
        if self._kind not in (_CONNECTIVITY, "selecting", _TARGET, *_FRACTIONAL, *_WEIGHTED):
            raise ValueError(f"its problem is {self._kind!r:.40}")
        self._record = record = stated.get("input", {})
        read = graph_of(record, graph)
        read = without_base(read) if record.get("no_base") else read
        offered = candidates_of(record, candidates, read)
        if isinstance(limits := stated.get("max_new_degree"), list):
            part = largest_component(read, None)[0] if record.get("largest_component") else read
            limits = dict(zip(part.nodes, limits, strict=True))
        self._subject, self._problem = pose(
            read,
            0 if self._kind == _CONNECTIVITY else stated["k"],
            offered,
            fractional=self._kind in _FRACTIONAL,
            reweight=self._kind in _WEIGHTED,
            max_edges=stated.get("max_edges"),
            budget=stated.get("budget"),
            max_new_degree=limits,
            largest=largest or record.get("largest_component", False),
            notes=[],
        )

    def checks(self) -> Iterator[Check]:
        """They end early where nothing further would make sense."""
        yield (same_input := self._input())
        if not same_input.passed:
            return
        if self._kind == _CONNECTIVITY:
            yield from self._connectivity()
            return
        added = self._shares() if self._kind in _FRACTIONAL else self._links()
        if isinstance(added, str):
            yield Check("links", False, added)
            return
        yield Check("links", True, f"{counted(len(added), 'candidate')}, within the budget")
        base = self._problem.base
        after = Laplacian(base.nodes, base.edges + added)
        if self._kind == "sparsification":
            everything = Laplacian(base.nodes, base.edges + self._listed.candidates)
            yield self._same("lower", 1 / spectra.largest_ratio(everything, after))
            yield self._same("upper", spectra.largest_ratio(after, everything))
            return
        yield self._same("lambda2_before", spectra.lambda2(base))
        yield self._same("lambda2", spectra.lambda2(after))
        yield self._bound()
        yield self._conclusions()
        if self._kind == _TARGET:
            yield from self._target(added)

    @cached_property
    def _listed(self) -> Problem:
        return usable(with_pairs_listed(self._problem, "this result"))

    def _input(self) -> Check:
        now, nodes = self._subject.record(), self._subject.posed.nodes
        for part in ("graph", "candidates", "costs") if self._record else ():
            then, found = (
                each["fingerprint"] if isinstance(each, dict) else each
                for each in (self._record.get(part), now.get(part))
            )
            if then != found and not (self._kind == _CONNECTIVITY and part == "candidates"):
                return Check("input", False, f"the result was not made from this {part} input")
        labels = self._stated.get("labels", nodes)
        same_labels = list(map(label_text, labels)) == list(map(label_text, nodes))
        if self._stated["nodes"] != len(nodes) or not same_labels:
            return Check("input", False, "the result is for other nodes")
        detail = "the fingerprints match" if self._record else "same nodes; no fingerprint stored"
        return Check("input", True, detail)

    def _numbered(self, links: list[list[object]]) -> Edges | str:
        labels = self._stated.get("labels", self._subject.posed.nodes)
        number = {json_text(label): index for index, label in enumerate(labels)}
        ends = [json_text(label) for u, v, _ in links for label in (u, v)]
        if stray := next((end for end in ends if end not in number), None):
            return f"the graph has no node {stray:.60}"
        numbers = [number[end] for end in ends]
        return Edges(numbers[::2], numbers[1::2], np.array([w for *_, w in links], np.float64))

    def _links(self) -> Edges | str:
        """The links, or what is wrong with them."""
        problem, links = self._problem, self._numbered(self._stated["edges"])
        if isinstance(links, str):
            return links
        multipliers = np.ones(len(links))
        if self._kind in _WEIGHTED:
            multipliers = np.array(self._stated["multipliers"], np.float64).reshape(len(links))
        most = problem.most_links
        if self._kind == "sparsification":
            most = len(links) if problem.max_edges is None else problem.max_edges
        elif not multipliers.sum() <= self._stated["k"] * (1 + _ARITHMETIC):
            return f"they spend {multipliers.sum():g} of a budget of {self._stated['k']}"
        if len(links) > most or not (multipliers > 0).all():
            return f"there may be {counted(most, 'link')}, each with a positive weight"
        on_offer, costs = self._on_offer(links), np.zeros(len(links))
        if problem.budget is not None:
            costs = np.array(self._stated["costs"], np.float64).reshape(len(links))
        for at, pair in enumerate(map(frozenset, zip(links.u, links.v, strict=True))):
            offers = np.reshape(on_offer[pair], (-1, 2)) * [multipliers[at], 1]
            errors = np.abs(offers - [links.weight[at], costs[at]])
            matches = np.flatnonzero((errors <= _ARITHMETIC * offers).all(axis=1))
            if not len(matches):
                return f"{self._stated['edges'][at]!r:.100} is no candidate, or is taken twice"
            del on_offer[pair][matches[0]]
        links = attrs.evolve(links, cost=costs)
        if not math.isclose(self._stated.get("cost", 0), costs.sum(), rel_tol=_ARITHMETIC):
            return f"they cost {costs.sum():.10g}, not {self._stated['cost']}"
        return overdrawn(problem, links) or links

    def _on_offer(self, links: Edges) -> dict[frozenset[int], list[list[float]]]:
        """The weight and the cost of each of the candidates between these links' ends."""
        pairs, offered = self._problem.pairs, self._problem.candidates
        if pairs is not None:
            indices = np.unique(pairs.index(links.u, links.v))
            offered = pairs.take(indices[pairs.allows(indices)])
        ends, weights = np.append(links.u, links.v), defaultdict(list)
        near = offered.take(np.isin(offered.u, ends) & np.isin(offered.v, ends))
        for u, v, *offer in zip(near.u, near.v, near.weight, costs_of(near), strict=True):
            weights[frozenset((u, v))].append(offer)
        return weights

    def _shares(self) -> Edges | str:
        offered, stated = self._listed.candidates, self._numbered(self._stated["candidates"])
        if isinstance(stated, str):
            return stated
        ours, theirs = (_rows(each)[:, _order(each)] for each in (offered, stated))
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, _ARITHMETIC, 0):
            return "the result lists other candidates"
        shares = np.array(self._stated["weights"], np.float64).reshape(len(stated))
        if not (
            ((shares >= 0) & (shares <= 1)).all()
            and shares.sum() <= self._problem.k * (1 + _ARITHMETIC)
        ):
            return f"the shares must lie between 0 and 1, and sum to at most {self._problem.k}"
        if self._problem.is_limited:
            aligned = np.empty(len(shares))
            aligned[_order(offered)] = shares[_order(stated)]
            if excess_of(aligned, self._listed) > _ARITHMETIC:
                return "the shares pass the budget or a degree limit"
        return stated.scaled(shares).take(shares > 0)

    def _same(self, key: str, found: float, tolerance: float = _EIGENVALUE) -> Check:
        stated = float(self._stated[key])
        agrees = math.isclose(stated, found, rel_tol=tolerance)
        return Check(key, agrees, f"{found:.9g}" + ("" if agrees else f", not {stated:.9g}"))

    def _bound(self) -> Check:
        if "certificate" not in self._stated:
            cause = "no certificate is stored: --json leaves it out, and -o FILE.json has it"
            return Check("upper_bound", False, cause)
        certificate = Certificate(**self._stated["certificate"])
        rests_on_search = self._stated.get("bound_rests_on") == "search"
        key = "certified_bound" if rests_on_search else "upper_bound"
        for bound in _proven(certificate, self._problem):
            # A tight bound is reported as the λ₂ that rounding has put above it.
            found = self._same(
                key, max(bound, min(self._stated["lambda2"], bound * (1 + _EIGENVALUE)))
            )
            if found.passed:
                break
        detail = f"the {certificate.kind} certificate proves {found.detail}"
        if rests_on_search:
            detail += f"; the bound {self._stated['upper_bound']:.9g} rests on a search, unchecked"
        return attrs.evolve(found, detail=detail)

    def _target(self, links: Edges) -> Iterator[Check]:
        stated, problem = self._stated, self._problem
        level, least, most = stated["target"] * REACHED, stated["lower_bound"], stated["most"]
        spent = len(links) if problem.budget is None else costs_of(links).sum()
        certified = stated["certified_lower_bound"]
        if "lower_certificate" in stated:
            certificate = Certificate(**stated["lower_certificate"])
            under = (
                limited_to(problem, most) if certified > most else just_under(problem, certified)
            )
            holds = certified <= 0 or any(bound < level for bound in _proven(certificate, under))
            verb = "proves" if holds else "does not prove"
            detail = f"the {certificate.kind} certificate {verb} {certified:.9g}"
            detail += f"; the bound {least:.9g} rests on a search, unchecked" * (least > certified)
            yield Check("lower_bound", holds, detail)
        reached = True if stated["lambda2"] >= level else False if least > most else None
        is_optimal = reached and is_least(spent, least, stated["config"]["gap_tolerance"])
        follows = (
            stated["reached"] is reached
            and certified <= least <= (spent * (1 + _ARITHMETIC) if reached else math.inf)
            and spent <= most * (1 + _ARITHMETIC)
            and {"optimal": is_optimal, "unreachable": reached is False}.get(stated["status"], True)
        )
        outcome = {True: "reached", False: "out of reach", None: "not reached"}[reached]
        yield Check("target", follows, outcome if follows else "the verdict cannot be right")

    def _conclusions(self) -> Check:
        """The gap, the status and any verdict must follow from the figures."""
        stated = self._stated
        value, bound, status = stated["lambda2"], stated["upper_bound"], stated["status"]
        gap = 1 - value / bound if bound > 0 else 0.0
        holds = {
            "gap": abs(stated["gap"] - gap) <= _ARITHMETIC,
            "k": stated["k"] == self._problem.k,
            "bound_rests_on": value <= bound <= (certified := stated.get("certified_bound", bound))
            and (bound < certified) == (stated.get("bound_rests_on") == "search"),
            "status": self._kind == _TARGET
            or (
                (status == "disconnected") == (bound == 0)
                and (status != "optimal" or gap <= stated["config"]["gap_tolerance"] + _ARITHMETIC)
            ),
        }
        if self._kind == "decision":
            threshold = Threshold(stated["target"], stated["slack"])
            holds["feasible"] = stated["feasible"] is verdict(threshold, value, bound)
        wrong = [key for key, true in holds.items() if not true]
        detail = f"{' and '.join(wrong)} cannot be right" if wrong else f"{gap:.2%}, {status}"
        return Check("gap", not wrong, detail)

    def _connectivity(self) -> Iterator[Check]:
        stated, graph = self._stated, whole(self._subject.posed)
        yield self._same("edge_count", len(graph.edges), 0)
        yield self._same("components", graph.components()[0], 0)
        normalized = stated.get("normalized", False)
        tolerance = max(self._record.get("tolerance", 0), _EIGENVALUE)
        value = spectra.lambda2(graph, normalized=normalized)
        yield self._same("lambda2", value, tolerance)
        if "vector" in stated:
            vector = np.array(stated["vector"], np.float64).reshape(graph.nodes)
            quotient = spectra.quotient(graph, vector, normalized=normalized)
            agrees = math.isclose(
                quotient,
                value,
                rel_tol=tolerance,
                abs_tol=0 if value else 1e-20 * graph.degrees.max(),
            )
            yield Check("vector", agrees, f"its Rayleigh quotient is {quotient:.9g}")


def _proven(certificate: Certificate, problem: Problem) -> Iterator[float]:
    yield certificate.bound(usable(problem))
    # The pairs may have been listed, and the same vectors then prove more.
    if problem.pairs is not None and len(problem.pairs) <= MOST_LISTED:
        yield certificate.bound(usable(with_pairs_listed(problem, "this result")))


def _rows(edges: Edges) -> np.ndarray:
    return np.stack([np.minimum(edges.u, edges.v), np.maximum(edges.u, edges.v), edges.weight])


def _order(edges: Edges) -> np.ndarray:
    return np.lexsort(_rows(edges)[::-1])
