"""Shows one line on a terminal that says how a long run is going. A pipe gets nothing.

A run announces its progress through the logger ``algconn.progress``. A handler here keeps the
latest figures, and a background thread redraws the line.
"""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from algconn._runtime.run_log import PROGRESS

# The line first appears after this many seconds, so that short work stays silent.
_FIRST_DRAW_SECONDS = 1.0
# It is then redrawn often enough for its count of seconds to look steady.
_REDRAW_SECONDS = 0.25
_ACTIVITY_OF_STAGE = {
    "read": "reading",
    "relax": "bounding",
    "round": "choosing links",
    "refine": "improving",
    "polish": "lowering the resistance",
    "certify": "measuring",
}


class _ProgressLine(logging.Handler):
    """A log handler that keeps a run's latest figures, and prints other messages above the line."""

    def __init__(self, activity: str) -> None:
        super().__init__()
        self._activity = activity
        self._figures: dict[str, float] = {}
        self._started = time.perf_counter()
        self._drawn_width = 0

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != PROGRESS.name:
            self.erase()
            print(f"algconn: {record.getMessage()}", file=sys.stderr)
            return
        match record.args:
            case (stage, lambda2, bound):
                self._activity = _ACTIVITY_OF_STAGE.get(str(stage), self._activity)
                self._update_figure("lambda2", lambda2)
                self._update_figure("bound", bound)
            case (activity,):
                # A study announces a text of its own.
                self._activity = str(activity)

    def redraw_until(self, finished: threading.Event) -> None:
        """Keep the line up to date until the event is set."""
        delay = _FIRST_DRAW_SECONDS
        while not finished.wait(delay):
            elapsed = time.perf_counter() - self._started
            figures = "".join(f", {name} {value:.4g}" for name, value in self._figures.items())
            self._draw(f"{elapsed:.0f} s: {self._activity}{figures}")
            delay = _REDRAW_SECONDS

    def erase(self) -> None:
        """Blank the line, if there is one."""
        if self._drawn_width > 0:
            self._draw("")

    def _update_figure(self, name: str, value: object) -> None:
        if isinstance(value, float):
            # A new dict, because the drawing thread may be iterating over the old one.
            self._figures = self._figures | {name: value}

    def _draw(self, text: str) -> None:
        # A line that wrapped could not be overwritten.
        text = text[: shutil.get_terminal_size().columns - 1]
        assert self.lock is not None
        with self.lock:
            print(f"\r{text.ljust(self._drawn_width)}\r", end="", file=sys.stderr, flush=True)
            self._drawn_width = len(text)


@contextmanager
def show_progress(activity: str) -> Iterator[None]:
    """Show the line during the ``with`` block. It says ``activity`` until a stage is announced."""
    if not sys.stderr.isatty():
        yield
        return
    line = _ProgressLine(activity)
    finished = threading.Event()
    drawing_thread = threading.Thread(target=line.redraw_until, args=(finished,), daemon=True)
    logger = logging.getLogger("algconn")
    previous_level = logger.level
    logger.addHandler(line)
    logger.setLevel(logging.DEBUG)
    drawing_thread.start()
    try:
        yield
    finally:
        finished.set()
        drawing_thread.join()
        logger.removeHandler(line)
        logger.setLevel(previous_level)
        line.erase()
