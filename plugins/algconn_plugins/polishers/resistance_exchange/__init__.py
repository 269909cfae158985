from typing import ClassVar
import attrs
from algconn.plugin import Context, Polisher, Problem, Selection
from algconn_plugins._features import LIMITS
from algconn_plugins.polishers.resistance_exchange.search import Search

@attrs.frozen
class ResistanceExchange(Polisher):
    """x"""
    name: ClassVar[str] = "resistance-exchange"
    supports: ClassVar[frozenset[str]] = LIMITS | {"all-pairs"}
    def polish(self, problem, selection, floor, context, *, quick):
        return Selection(Search(problem, floor, context, quick).run(selection.indices))
