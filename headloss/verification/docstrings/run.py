"""Judge every function of a target, in processes that a crash or a hang cannot take further."""

import queue
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, ExitStack
from dataclasses import replace
from typing import Any

from headloss.common.errors import InputError
from headloss.common.reads import note_read
from headloss.common.workers import default_threads, MOST_WORKERS

from ..compare.isolation import Failure, Isolated
from .findings import Finding, Verdict
from .functions import parts_of

LONGEST_FUNCTION = 30.0  # seconds of processor time, for all that is done with one
_FUNCTIONS_A_WORKER = 20  # fewer do not repay starting one


def findings_in(
    target: str, progress: Callable[[str, float], None]
) -> tuple[list[Finding], dict[str, str]]:
    """Also the modules below the target that could not be imported, each with the reason."""
    note_read(parts_of(target)[0])
    with ThreadPoolExecutor(MOST_WORKERS) as threads, ExitStack() as stack:
        idle: queue.SimpleQueue[Isolated] = queue.SimpleQueue()

        def start() -> list[str]:
            worker = Isolated(f"{__package__}.worker", target, LONGEST_FUNCTION)
            idle.put(stack.enter_context(closing(worker)))
            return list(worker.greeting)

        def ask(reference: str) -> Any:
            worker = idle.get()
            try:
                return worker.ask(reference)
            finally:
                idle.put(worker)

        def answers(references: list[str]) -> Iterator[tuple[str, Any]]:
            return zip(references, threads.map(ask, references), strict=True)

        modules, skipped = start(), {}
        stack.callback(threads.shutdown, wait=False, cancel_futures=True)
        functions = [] if modules else [target]
        for module, found in answers(modules):
            if isinstance(found, list):
                functions += found
            else:
                skipped[module] = str(found)
        if not functions:
            reasons = "".join(f"; {reason}" for reason in list(skipped.values())[:1])
            raise InputError(
                f"no public function of {target} has a formula in its docstring{reasons}"
            )
        for _ in range(
            1, min(default_threads(), MOST_WORKERS, len(functions) // _FUNCTIONS_A_WORKER)
        ):
            start()
        findings = []
        for function, found in answers(functions):
            if not isinstance(found, Finding):
                found = Finding(Verdict.NOT_JUDGED, "it " * isinstance(found, Failure) + str(found))
            findings.append(replace(found, function=function))
            progress(function, 1 / len(functions))
        return findings, skipped
