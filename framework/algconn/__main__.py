"""``python -m algconn``."""

from algconn._cli import run

run()
