"""The oracle for a budget that counts links."""

from typing import ClassVar

import attrs
import numpy as np

from algconn.plugin import Certificate, Context, Embedding, Oracle, Problem, Response, Selection


@attrs.frozen
class TopK(Oracle):
    """The k candidates of highest score."""

    name: ClassVar[str] = "top-k"
    supports: ClassVar[frozenset[str]] = frozenset({"all-pairs"})

    def respond(self, problem: Problem, embedding: Embedding, context: Context) -> Response:
        if problem.pairs is not None:
            # The k farthest pairs would take n² steps to find, and the core overestimates them.
            return Response(None, Certificate(embedding.vectors))
        best = np.argpartition(-embedding.scores, problem.k - 1)[: problem.k]
        return Response(Selection(best), Certificate(embedding.vectors))
