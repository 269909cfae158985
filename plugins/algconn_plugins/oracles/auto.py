"""Chooses the oracle that fits the problem's constraints."""

from typing import ClassVar

import attrs

from algconn.plugin import Context, Embedding, Oracle, Problem, Response


@attrs.frozen
class Auto(Oracle):
    """The oracle for the problem's constraints: ``top-k`` for a count of links."""

    name: ClassVar[str] = "auto"
    supports: ClassVar[frozenset[str]] = frozenset({"all-pairs"})

    def respond(self, problem: Problem, embedding: Embedding, context: Context) -> Response:
        chosen = context.component(Oracle, "top-k")
        context.record_choice(chosen)
        return chosen.respond(problem, embedding, context)
