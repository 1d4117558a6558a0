"""A progress bar in terminals and notebooks, once the work has taken a second."""

import sys
import threading
import time

DELAY_SECONDS = 1
WIDTH = 24


class Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()
        self._line = ""
        # A stream that copies to a log may have no more than `write` and `flush`.
        is_terminal = hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
        is_watched = sys.stderr is not None and (is_terminal or "ipykernel" in sys.modules)
        # Several threads' bars would overwrite each other.
        self._is_shown = is_watched and threading.current_thread() is threading.main_thread()

    def show(self, stage: str, done: int, steps: int) -> None:
        seconds = time.monotonic() - self._start
        if not self._is_shown or seconds < DELAY_SECONDS:
            return
        bar = f" [{'=' * (WIDTH * done // steps):{WIDTH}}] {done} of {steps}" if steps > 1 else ""
        self._draw(f"{stage}{bar} ({int(seconds)} s)")

    def clear(self) -> None:
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._line:
            print(f"\r{line:{len(self._line)}}", end="" if line else "\r", file=sys.stderr, flush=True)
            self._line = line
