"""Where values wait between the batch function's loops. A column is used again once it is free."""

import heapq
from collections.abc import Iterator, Sequence

from ...lowering.loop_fission import Stage


class Columns:
    def __init__(self) -> None:
        self.count = 0
        self._free: list[int] = []

    def take(self) -> int:
        if self._free:
            return heapq.heappop(self._free)
        self.count += 1
        return self.count - 1

    def release(self, column: int) -> None:
        heapq.heappush(self._free, column)

    def along(
        self, stages: Sequence[Stage], outer: dict[str, str]
    ) -> Iterator[tuple[Stage, dict[str, str]]]:
        """Each stage, with the C pointers to what it reads and to what it must keep."""
        last = {key: index for index, stage in enumerate(stages) for key in stage.needs}
        places, held = dict(outer), dict[str, int]()
        for index, stage in enumerate(stages):
            for key in stage.gives:
                if key in last and key not in places:
                    held[key] = self.take()
                    places[key] = f"hl_room[{held[key]}]"
            yield stage, places
            for key in stage.needs:
                if last[key] == index and key in held:
                    self.release(held.pop(key))
