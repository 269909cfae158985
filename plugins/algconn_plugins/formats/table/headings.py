"""What a table's columns are usually called."""

import re
from collections.abc import Sequence

_NOUN = (
    r"(?:node|id|vertex|name|label|station|bus|site|city|airport|router|end|person|user|gene"
    r"|protein|character|stop|junction)"
)
_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("tail", "head"),
    ("start", "end"),
    ("origin", "destination"),
    ("origin", "dest"),
    ("u", "v"),
    ("i", "j"),
)
_NUMBERED = re.compile(rf"({_NOUN}+)[1a]")
WEIGHTS = ("weight", "w", "conductance", "strength")


def key(name: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def named_ends(row: Sequence[str]) -> tuple[int, int] | None:
    """The two columns that a row names as an edge's ends, such as ``From bus`` and ``To bus``."""
    keys = [key(name) for name in row]
    pairs = list(_ENDS)
    for name in keys:
        if numbered := _NUMBERED.fullmatch(name):
            pairs.append((name, numbered[1] + ("2" if name[-1] == "1" else "b")))
        for first, second in _ENDS[:-2]:
            if re.fullmatch(rf"{first}{_NOUN}+|{_NOUN}+{first}", name):
                pairs.append((name, name.replace(first, second)))
    for first, second in pairs:
        if first in keys and second in keys:
            u, v = sorted((keys.index(first), keys.index(second)))
            return u, v
    return None


def named_weight(row: Sequence[str]) -> int | None:
    keys = [key(name) for name in row]
    return next((keys.index(name) for name in WEIGHTS if name in keys), None)
