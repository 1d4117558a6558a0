"""Threads, forks, Ctrl-C and progress."""

import io
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import panda_zk as panda
import pytest
from conftest import CLAIM, DIGITS, names_in
from panda_zk import _jobs, _native, _progress

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system does not fork")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
#: Only a hang reaches it.
PATIENCE_SECONDS = 120


@pytest.fixture
def many(X):
    return np.repeat(X, 2000, axis=0)


def in_a_fork(work):
    """What `work` returns in a forked process, or the message of its error."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def report():
        try:
            sender.send(work())
        except panda.Error as error:
            sender.send(str(error))

    child = context.Process(target=report, daemon=True)
    child.start()
    try:
        assert receiver.poll(PATIENCE_SECONDS)
        return receiver.recv()
    finally:
        child.kill()


@contextmanager
def busy(commitment, rows):
    # Another job may be reading it.
    if not os.path.exists("rows.npy"):
        np.save("rows.npy", rows)
    words = ["prove", str(DIGITS), f"--secret={commitment.secret}", "--input=rows.npy", "--eps=0", "-o", "<out>"]
    job = _native.Job.command(words, {}, ["<out>"], None)
    try:
        yield job
    finally:
        job.stop()
        assert job.wait(PATIENCE_SECONDS)


def test_threads_share_a_prover_and_each_gets_its_own_claims(commitment, prover, X):
    radii = [0.001, 0.002, 0.003, 0.004]
    with ThreadPoolExecutor(len(radii)) as pool:
        certificates = list(pool.map(lambda radius: prover.prove(X[0], eps=radius), radii))
    assert [panda.verify(commitment, each).claims[0].radius for each in certificates] == radii


@needs_fork
def test_a_prover_that_has_worked_works_after_a_fork(commitment, prover, certificate, X):
    assert panda.verify(commitment, in_a_fork(lambda: prover.prove(X[0], **CLAIM))).certified == 1


@needs_fork
def test_a_fork_during_other_work_raises(commitment, prover, X, many):
    with busy(commitment, many):
        assert "forked while PANDA was at work" in in_a_fork(lambda: prover.prove(X[0], **CLAIM))


def test_stopping_one_job_ends_it_and_no_other(commitment, prover, X, many):
    with busy(commitment, many) as other:
        with busy(commitment, many) as stopped:
            pass
        with pytest.raises(_native.Failure, match="stopped"):
            stopped.exit_code()
        assert other.exit_code() is None and prover.prove(X[0], **CLAIM).certified == 1


def test_ctrl_c_from_another_thread_stops_a_proof_and_the_prover_goes_on(prover, X, many, folder, monkeypatch):
    is_proving, jobs, finish = threading.Event(), [], _jobs.finish

    def interrupt():
        is_proving.wait(PATIENCE_SECONDS)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_jobs, "finish", lambda job, request: jobs.append(job) or finish(job, request))
    monkeypatch.setattr(_progress.Bar, "show", lambda _, stage, *steps: stage == "Proving" and is_proving.set())
    # A shell starts background jobs with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        prover.prove(many, partial=True, output="a.cert", **CLAIM)
    assert jobs[0].wait(PATIENCE_SECONDS) and jobs[0].shown() is None and "a.cert" not in names_in(folder)
    assert prover.prove(X[0], **CLAIM).certified == 1


@pytest.mark.parametrize("place", ["terminal", "notebook", "pipe"])
def test_progress_shows_where_someone_watches_and_is_gone_at_the_end(place, prover, X, y, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: place == "terminal"
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_progress, "DELAY_SECONDS", 0)
    if place == "notebook":
        monkeypatch.setitem(sys.modules, "ipykernel", object())
    prover.prove(X, labels=y, **CLAIM)
    shown = stream.getvalue()
    assert shown == "" if place == "pipe" else "] 2 of 2" in shown and shown.endswith(" \r")


def test_a_stream_with_no_more_than_write_and_flush_will_do(prover, X, monkeypatch):
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=len, flush=lambda: None))
    assert prover.prove(X[0], **CLAIM).certified == 1


@needs_fork
def test_a_job_that_is_dropped_stops_and_writes_nothing(commitment, prover, X, many, folder):
    np.save("rows.npy", many)
    words = ["prove", str(DIGITS), f"--secret={commitment.secret}", "--input=rows.npy", "--eps=0", "--partial"]
    _native.Job.command([*words, "-o", "a.cert"], {}, [], None)
    # A fork is refused for as long as any job runs.
    while in_a_fork(lambda: prover.prove(X[0], **CLAIM).certified) != 1:
        pass
    assert "a.cert" not in names_in(folder)


def test_a_name_that_is_no_text_is_refused_before_anything_is_written(folder):
    with pytest.raises(panda.Error, match="is not valid text"):
        panda.commit(DIGITS, "caf\udce9")
    assert names_in(folder) == []


def test_the_command_runs_from_a_folder_whose_name_is_no_text():
    assert _native.main(["panda", "inspect", str(DIGITS)], "caf\udce9") == 0
