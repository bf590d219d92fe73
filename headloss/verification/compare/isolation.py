"""Run a subject in a process of its own, so that a crash or an endless loop is only a finding."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from typing import Any, BinaryIO

from headloss.common.errors import InputError
from headloss.common.reads import note_read

from .subjects import Answer, find_subject, Signature

LONGEST_CALL = 5.0  # seconds
_LONGEST_START = 120.0
_MOST_RESTARTS = 20
_MOST_TIMEOUTS = 3
_PATIENCE = 6  # times as long by the clock, for a call that waits or a machine that is busy


class IsolatedSubject:
    def __init__(self, reference: str) -> None:
        self._reference = reference
        note_read(reference.rpartition(":")[0])
        self._failures: list[str] = []
        self.signature = self._start()

    def _start(self) -> Signature:
        command = [sys.executable, "-P", "-m", __name__, self._reference, str(LONGEST_CALL)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(
            target=_forward, args=(self._process.stdout, self._replies), daemon=True
        ).start()
        try:
            reply = self._replies.get(timeout=_LONGEST_START)
        except queue.Empty:
            reply = None
        if not isinstance(reply, Signature):
            self.close()
            raise InputError(reply or f"loading {self._reference} crashed, or did not end")
        return reply

    def __call__(
        self, arguments: Mapping[str, Any], field: str, decimal_logarithm: bool = False
    ) -> Answer:
        hung = f"did not return within {LONGEST_CALL:g} s"
        if len(self._failures) >= _MOST_RESTARTS or self._failures.count(hung) >= _MOST_TIMEOUTS:
            raise GivenUp
        assert self._process.stdin
        try:
            with contextlib.suppress(OSError):
                pickle.dump((dict(arguments), field, decimal_logarithm), self._process.stdin)
                self._process.stdin.flush()
            answer: Answer | None = self._replies.get(timeout=_PATIENCE * LONGEST_CALL)
            if answer is not None:
                return answer
            code = self._process.wait()
            how = signal.Signals(-code).name if code < 0 else f"exit status {code}"
            self._failures.append(hung if how == "SIGPROF" else f"crashed ({how})")
        except queue.Empty:
            self._failures.append(hung)
        self.close()
        self._start()
        return self._failures[-1]

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()


class GivenUp(Exception):
    """The subject has crashed or hung so often that it is called no more."""


def _forward(stream: BinaryIO, replies: "queue.SimpleQueue[Any]") -> None:
    with stream, contextlib.suppress(EOFError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))
    replies.put(None)


def _end_after(processor_seconds: float) -> None:
    """The timer's signal ends this process, even within a library's code. 0 stops the timer."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, processor_seconds)


def _serve(reference: str, longest_call: float) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    # What the subject prints or reads must not touch the channel.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        subject = find_subject(reference)
    except InputError as error:
        replies.write(pickle.dumps(str(error)))
        return
    replies.write(pickle.dumps(subject.signature))
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(requests)
            _end_after(longest_call)
            answer = subject(*request)
            _end_after(0)
            replies.write(pickle.dumps(answer))


if __name__ == "__main__":
    _serve(sys.argv[1], float(sys.argv[2]))
