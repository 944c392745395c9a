"""The piece of a run that one call of a kernel does."""

from typing import NamedTuple

from ecolib._engine.checks import Array


class Span(NamedTuple):
    """A range of steps for a block of replicates, and the key to their noise."""

    key: int
    replicate: int  # The first of the block.
    start: int
    stop: int
    first_recorded: int

    def store(self, values: Array, record: Array) -> None:
        """Copy one value per step of the span into a record, leaving out the burn-in."""
        first = max(self.start, self.first_recorded)
        if first < self.stop:
            recorded = slice(first - self.first_recorded, self.stop - self.first_recorded)
            record[recorded] = values[first - self.start :]
