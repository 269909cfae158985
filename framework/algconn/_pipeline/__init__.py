"""relax → round → refine → certify. Components propose; the core checks and measures."""

from algconn._pipeline.pairing import Pairing
from algconn._pipeline.relaxing import Relaxing
from algconn._pipeline.reweighting import Reweighting
from algconn._pipeline.selecting import Selecting
from algconn._pipeline.sparsifying import SPARSIFYING_DEFAULTS, Sparsifying

__all__ = ["SPARSIFYING_DEFAULTS", "Pairing", "Relaxing", "Reweighting", "Selecting", "Sparsifying"]
