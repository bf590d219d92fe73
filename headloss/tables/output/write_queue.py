"""Make and write the parts of a file on other threads, in their order."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

from headloss.common.workers import default_threads

Part = Callable[[], bytes | memoryview]
_MOST_THREADS = 3  # more would only wait for the rows to be read


def write_parts(file: BinaryIO, parts: Iterable[Part]) -> None:
    """If taking a part fails, those before it are still written."""
    threads = min(default_threads(), _MOST_THREADS)
    if threads == 1 or not file.seekable():  # Ctrl-C could not free a thread from a full pipe
        for part in parts:
            file.write(part())
        return

    def write(part: Part, previous: Future[None] | None) -> None:
        content = part()
        if previous:
            previous.result()
        file.write(content)

    waiting: deque[Future[None]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for part in parts:
            waiting.append(pool.submit(write, part, waiting[-1] if waiting else None))
            if len(waiting) > threads + 1:
                waiting.popleft().result()
    if waiting:
        waiting[-1].result()
