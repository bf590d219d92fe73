"""Run a subject in a process of its own, so that a crash or an endless loop is only a finding."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from typing import Any, BinaryIO

from headloss.common.errors import InputError
from headloss.common.reads import note_read

from .subjects import Answer, find_subject, Signature

LONGEST_CALL = 5.0  # seconds
_LONGEST_START = 120.0
_MOST_RESTARTS = 20
_MOST_TIMEOUTS = 3
_PATIENCE = 6  # times as long by the clock, for a call that waits or a machine that is busy


class Failure(str):
    """Why a call in another process gave nothing."""


class Isolated:
    """A function in another process, which starts again when it has crashed or hung.

    `server` is a module whose main program calls `serve`. Its greeting is `self.greeting`.
    """

    def __init__(self, server: str, reference: str, longest_call: float) -> None:
        self._command = [sys.executable, "-P", "-m", server, reference, str(longest_call)]
        self._reference, self._longest_call = reference, longest_call
        self.hung = Failure(f"did not return within {longest_call:g} s")
        self.greeting = self._start()

    def _start(self) -> Any:
        self._process = subprocess.Popen(
            self._command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        threading.Thread(
            target=_forward, args=(self._process.stdout, self._replies), daemon=True
        ).start()
        try:
            reply = self._replies.get(timeout=_LONGEST_START)
        except queue.Empty:
            reply = None
        if reply is None or isinstance(reply, str):
            self.close()
            raise InputError(reply or f"loading {self._reference} crashed, or did not end")
        return reply

    def ask(self, *request: Any) -> Any:
        """The function's result, or a Failure."""
        assert self._process.stdin
        try:
            with contextlib.suppress(OSError):
                pickle.dump(request, self._process.stdin)
                self._process.stdin.flush()
            answer = self._replies.get(timeout=_PATIENCE * self._longest_call)
            if answer is not None:
                return answer
            code = self._process.wait()
            how = signal.Signals(-code).name if code < 0 else f"exit status {code}"
            failure = self.hung if how == "SIGPROF" else Failure(f"crashed ({how})")
        except queue.Empty:
            failure = self.hung
        if not self._process.stdin.closed:  # or else another thread has closed it for good
            self.close()
            self._start()
        return failure

    def close(self) -> None:
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        self._process.kill()
        self._process.wait()


class IsolatedSubject(Isolated):
    def __init__(self, reference: str) -> None:
        note_read(reference.rpartition(":")[0])
        super().__init__(__name__, reference, LONGEST_CALL)
        self._failures: list[str] = []
        self.signature: Signature = self.greeting

    def __call__(
        self, arguments: Mapping[str, Any], field: str, decimal_logarithm: bool = False
    ) -> Answer:
        failures = self._failures
        if len(failures) >= _MOST_RESTARTS or failures.count(self.hung) >= _MOST_TIMEOUTS:
            raise GivenUp
        answer: Answer = self.ask(dict(arguments), field, decimal_logarithm)
        if isinstance(answer, Failure):
            failures.append(answer)
        return answer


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


def serve(load: Callable[[str], tuple[Any, Callable[..., Any]]]) -> None:
    """`load` turns the reference into a greeting, and the function that answers each request."""
    reference, longest_call = sys.argv[1], float(sys.argv[2])
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    # What the subject prints or reads must not touch the channel.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    try:
        greeting, function = load(reference)
    except InputError as error:
        replies.write(pickle.dumps(str(error)))
        return
    replies.write(pickle.dumps(greeting))
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(requests)
            _end_after(longest_call)
            answer = function(*request)
            _end_after(0)
            replies.write(pickle.dumps(answer))


def _subject(reference: str) -> tuple[Signature, Callable[..., Answer]]:
    subject = find_subject(reference)
    return subject.signature, subject


if __name__ == "__main__":
    serve(_subject)
