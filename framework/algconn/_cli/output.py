"""``-o FILE``: a result as CSV or JSON, written whole or not at all."""

import csv
import json
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TextIO

import attrs

from algconn._cli.summary import Result
from algconn._errors import InputError
from algconn._results import Augmentation, Connectivity, Sparsification

# What a spreadsheet would run as a formula: these first characters, unless a number follows.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!\d+(\.\d*)?$)")


def check_destination(path: Path, inputs: Iterable[str | Path | None]) -> None:
    """Refuse, before any work, a file that could not be written or should not be."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(f"cannot write {path}: the name must end in .csv or .json")
    try:
        if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
            raise InputError(f"cannot write {path}: {path.parent} is not a writable folder")
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        sources = [Path(each) for each in inputs if each is not None]
        if path.exists() and any(each.exists() and path.samefile(each) for each in sources):
            raise InputError(f"cannot write {path}: it is one of the inputs")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def write(path: Path, result: Result) -> None:
    partial = path.with_name(f".algconn-{os.getpid()}.partial")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            (_write_csv if path.suffix.lower() == ".csv" else _write_json)(file, result)
        partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        partial.unlink(missing_ok=True)


def _write_json(file: TextIO, result: Result) -> None:
    document = result.to_dict() | {"labels": list(result.nodes)}
    if isinstance(result, Connectivity):
        document["vector"] = result.vector.tolist()
    elif not isinstance(result, Sparsification):
        proof = result.certificate
        document["certificate"] = {"kind": proof.kind, "vectors": proof.vectors.tolist()}
        document["history"] = [attrs.asdict(step) for step in result.history]
    file.write(json.dumps(document) + "\n")


def _write_csv(file: TextIO, result: Result) -> None:
    rows: list[tuple[Any, ...]]
    if isinstance(result, Connectivity):
        rows = [("node", "fiedler"), *zip(result.nodes, result.vector.tolist(), strict=True)]
    elif isinstance(result, Augmentation | Sparsification):
        rows = [("u", "v", "weight"), *result.edges]
    else:
        shares = zip(result.candidates, result.weights.tolist(), strict=True)
        rows = [("u", "v", "weight", "share"), *((*link, share) for link, share in shares)]
    csv.writer(file, lineterminator="\n").writerows(map(_as_text, row) for row in rows)


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
