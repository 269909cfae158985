"""The built-in polisher, which lowers the effective resistance after the search for λ₂."""

from algconn.plugin import Polisher, hookimpl
from algconn_plugins.polishers.resistance_exchange import ResistanceExchange


@hookimpl
def algconn_polishers() -> list[type[Polisher]]:
    """Register the built-in polishers."""
    return [ResistanceExchange]
