"""Records as a file holds them, before anything is known about their meaning."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that holds no usable value. It is a problem only in a column that is read."""

    cause: str


class Measure(float):
    """A number that a workbook shows with a unit."""

    #: In its own letter case, which tells bytes from bits.
    unit: str


#: Blank is "". A list is JSON text.
Cell = str | float | Unreadable


@dataclass(frozen=True, slots=True)
class Record:
    place: str
    #: By their position in the header. An attribute that the record lacks has no cell.
    cells: Mapping[int, Cell]


@dataclass(frozen=True)
class Records:
    """The rows of a sheet, the features of a map, or the nodes or edges of a graph."""

    place: str
    header: Sequence[str]
    rows: Sequence[Record]
    #: What the format calls a named value.
    noun: str = "column"
    #: Of a CSV file, where it hints at the decimal mark.
    delimiter: str = ""
    #: Crosscut wrote them, so a name such as "TBD" is meant as it stands.
    exact: bool = False

    @property
    def sparse(self) -> bool:
        """Whether each record has names of its own, so that two may spell one field differently."""
        return self.noun != "column"

    def texts(self, index: int) -> list[str]:
        """Return the filled cells of a column, to judge what it holds."""
        return self._texts.get(index, [])

    @cached_property
    def _texts(self) -> dict[int, list[str]]:
        texts = defaultdict(list)
        for row in self.rows:
            for index, cell in row.cells.items():
                if not is_blank(cell):
                    texts[index].append(shown(cell))
        return texts


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def shown(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        return "?"
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")
