"""The JSON format of a result, which docs/output.md describes for users.

A *document* is a result as a dict of plain values. ``--json`` prints it and ``to_dict()`` returns
it. A *stored* document, which goes into a file, adds the large arrays that ``verify`` needs.

A result's own keys are named after its attributes, so a ``Layout`` only has to list them. Keys may
be added within a format version, but none may go or change its meaning.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import attrs
import numpy as np

from algconn._input.input_record import InputRecord
from algconn._model.certificate import Certificate
from algconn._support.errors import InputError
from algconn._support.versions import versions

FORMAT_VERSION = 1

Document = dict[str, Any]


@attrs.frozen(kw_only=True)
class Layout:
    """The attributes of a result that its document holds, in their order.

    Attributes
    ----------
    leading
        Those that come before the keys that all results share.
    trailing
        Those that come after them.
    stored_only
        Those that only a stored document has.
    """

    leading: tuple[str, ...]
    trailing: tuple[str, ...] = ()
    stored_only: tuple[str, ...] = ()


_BOUND_KEYS = (
    "lambda2",
    "lambda2_before",
    "upper_bound",
    "gap",
    "status",
    "k",
    "budget",
    "max_new_degree",
    "certified_bound",
    "bound_rests_on",
    "problem",
)
_RESISTANCE_KEYS = (
    "resistance",
    "resistance_error",
    "resistance_before",
    "resistance_before_error",
    "lambda2_given_up",
)
_TARGET_KEYS = ("target", "reached", "lower_bound", "certified_lower_bound", "most")

RELAXATION_LAYOUT = Layout(
    leading=(*_BOUND_KEYS, "candidates", "weights"), stored_only=("certificate", "history")
)
DECISION_LAYOUT = attrs.evolve(RELAXATION_LAYOUT, trailing=("feasible", "target", "slack"))
SPARSIFICATION_LAYOUT = Layout(
    leading=("problem", "lower", "upper", "k", "max_edges", "multipliers", "status", "edges")
)
CONNECTIVITY_LAYOUT = Layout(
    leading=("lambda2", "edge_count", "components", "normalized"), stored_only=("vector",)
)


def augmentation_layout(*, is_reweighted: bool, has_costs: bool, has_target: bool) -> Layout:
    """Return the layout of a result of ``augment``, whose keys depend on what was asked."""
    trailing: tuple[str, ...] = ()
    stored_only: tuple[str, ...] = ("certificate", "history")
    if is_reweighted:
        trailing += ("multipliers", "max_edges")
    if has_costs:
        trailing += ("cost", "costs")
    if has_target:
        trailing += _TARGET_KEYS
        stored_only += ("lower_certificate",)
    leading = (*_BOUND_KEYS, *_RESISTANCE_KEYS, "edges")
    return Layout(leading=leading, trailing=trailing, stored_only=stored_only)


class Documentable(Protocol):
    """What this module needs of a result, apart from the attributes that its layout names."""

    @property
    def nodes(self) -> Sequence[Hashable]: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def _input_record(self) -> InputRecord | None: ...

    @property
    def _layout(self) -> Layout: ...


def build_document(result: Documentable) -> Document:
    """Build the document that ``--json`` prints."""
    document: Document = {"format_version": FORMAT_VERSION, "nodes": len(result.nodes)}
    document |= _encode_attributes(result, result._layout.leading)
    if result._input_record is not None:
        document["input"] = result._input_record.record()
    document["notes"] = list(result.notes)
    document |= _encode_attributes(result, ("config", "seed", "seconds"))
    document["versions"] = dict(versions())
    return document | _encode_attributes(result, result._layout.trailing)


def stored_document(result: Documentable) -> Document:
    """Build the document of a JSON file, which holds all that it takes to verify the result."""
    document = build_document(result)
    document["labels"] = list(result.nodes)
    return document | _encode_attributes(result, result._layout.stored_only)


def build_curve_document(documents: list[Document]) -> Document:
    """Combine the documents of the results for several values of k or several trades."""
    return {"format_version": FORMAT_VERSION, "problem": "curve", "results": documents}


def encode_certificate(certificate: Certificate) -> Document:
    """Convert a certificate to JSON values: its kind, and then every other field that is set.

    The keys are the arguments of ``Certificate``, which turns lists back into arrays. So a new
    kind, or a new field that holds an array or a JSON value, needs no change here.
    """
    document: Document = {"kind": certificate.kind}
    for name, value in attrs.asdict(certificate, recurse=False).items():
        if isinstance(value, np.ndarray):
            document[name] = value.tolist()
        elif value is not None:
            document[name] = value
    return document


def decode_certificate(document: Mapping[str, Any]) -> Certificate:
    """Rebuild the certificate that ``encode_certificate`` converted."""
    for name in document:
        if name not in attrs.fields_dict(Certificate):
            raise InputError(
                f"the result's certificate has the unknown field {name!r}; "
                "a later version of algconn may have written it"
            )
    return Certificate(**document)


def _encode_links(links: Iterable[Sequence[Any]]) -> list[list[Any]]:
    return [list(link) for link in links]


# How to convert each attribute that is not a plain value already.
_ENCODERS: dict[str, Callable[[Any], Any]] = {
    "status": lambda status: status.value,
    "edges": _encode_links,
    "candidates": _encode_links,
    "weights": lambda weights: weights.tolist(),
    "vector": lambda vector: vector.tolist(),
    "history": lambda steps: [attrs.asdict(step) for step in steps],
    "certificate": encode_certificate,
    "lower_certificate": encode_certificate,
}


def _encode_attributes(result: Documentable, names: Iterable[str]) -> Document:
    document = {}
    for name in names:
        value = getattr(result, name)
        document[name] = _ENCODERS[name](value) if name in _ENCODERS else value
    return document
