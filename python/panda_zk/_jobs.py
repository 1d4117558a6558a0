"""Waits for native work, and passes on its notes, its progress and its errors."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native
from ._errors import Error
from ._progress import Bar
from ._request import Request
from ._wording import reword, reword_message

TICK_SECONDS = 0.05
#: After Ctrl-C. Work that takes longer to stop does so in the background.
STOP_SECONDS = 0.5

logger = logging.getLogger("panda_zk")


@dataclass(repr=False)
class Answer:
    """What a command gave."""

    exit_code: int
    fields: dict[str, Any]
    lines: list[str]
    notes: list[str]
    outputs: dict[str, bytes | None]

    def file(self, word: str) -> bytes:
        """What it wrote, in memory or on disk."""
        try:
            return self.outputs.get(word) or Path(word).read_bytes()
        except OSError as cause:
            raise Error(f"{word!r} cannot be read back: {cause.strerror}") from cause


def run(request: Request, prover: _native.Prover | None = None) -> Answer:
    with failures(request):
        job = _native.Job.command(request.words(), request.inputs, request.outputs, prover)
        notes = finish(job, request)
        exit_code, shown = job.exit_code(), job.shown()
    if exit_code is None or shown is None:
        raise Error(f"{request.command} ended without a result")
    fields, lines = shown
    lines = [reword(line, request) for line in lines if not line.startswith("Wrote <")]
    return Answer(exit_code, json.loads(fields), lines, notes, {word: job.output(word) for word in request.outputs})


@contextmanager
def failures(request: Request) -> Iterator[None]:
    try:
        yield
    except _native.Failure as failure:
        raise Error(reword_message(str(failure), request)) from None
    except UnicodeError as cause:
        raise Error(f"a name or a keyword is not valid text: {cause}") from cause


def finish(job: _native.Job, request: Request) -> list[str]:
    """Waits in short steps, between which Python handles signals. Returns the notes."""
    bar, notes, has_ended = Bar(), [], False
    try:
        while not has_ended:
            has_ended = job.wait(TICK_SECONDS)
            for note in job.take_notes():
                # Only a file of labels can be paired with the rows in more than one way, or lack a header.
                if not note.startswith(("<labels>: took ", "<labels>: line 1: took ")):
                    bar.clear()
                    notes.append(reword_message(note, request))
                    logger.warning("note: %s", notes[-1])
            bar.show(*job.progress())
    except BaseException:
        job.stop()
        job.wait(STOP_SECONDS)
        raise
    finally:
        bar.clear()
    return notes
