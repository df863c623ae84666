"""Hands a search's progress from the thread that works to the one that waits."""

from collections.abc import Callable
from dataclasses import replace

from solver.engine.clock import Clock
from solver.engine.results import Progress


class Relay:
    """The search calls `report`, and `clock.run` calls `tick`. Its seconds count from when it is made."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress, self._clock = progress, Clock()
        self.latest = Progress("routing", 0.0)

    def report(self, progress: Progress) -> None:
        self.latest = progress

    def tick(self) -> None:
        if self._progress is not None:
            self._progress(replace(self.latest, seconds=self._clock.elapsed))
