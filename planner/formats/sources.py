"""What a caller hands to the readers, and what it gets from the writers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PureWindowsPath

from planner.formats.errors import InputError


@dataclass(frozen=True, slots=True)
class Source:
    """One file. Its name serves messages and default names; its format is told from its content."""

    name: str
    data: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        # A Windows path splits at both kinds of slash, and uploads come with either.
        return PureWindowsPath(self.name).stem


@dataclass(frozen=True, slots=True)
class NetBoxOptions:
    """Which of NetBox's circuits are fibers, and where their risk groups are."""

    circuit_types: tuple[str, ...] = ()
    #: The names of custom fields.
    risk_fields: tuple[str, ...] = ()
    #: How the names of tags begin.
    risk_tags: tuple[str, ...] = ()
    #: The names of circuit groups, in which * stands for any text.
    risk_circuit_groups: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """Answers to what a file leaves open. An option that no file has a use for is refused."""

    #: A header of the user's, to the field that its column holds.
    columns: Mapping[str, str] = field(default_factory=dict)
    encoding: str | None = None
    #: The decimal mark of numbers in tables: "." or ",".
    decimal: str | None = None
    #: The unit of lengths that state none: "km", "mi" or "m".
    unit: str | None = None
    #: Statuses to take as in service, besides the usual ones.
    status: Sequence[str] = ()
    #: "HEADER=VALUE" texts: of the records that have that header, only these are taken.
    where: Sequence[str] = ()
    #: Whether a row and its reverse are one: "merge" or "keep". By default, where every row has a twin.
    mirrored: str | None = None
    #: How near, in meters, the ends of lines on a map must be to meet; 100 by default.
    snap: float | None = None
    netbox: NetBoxOptions = NetBoxOptions()


def parse_columns(texts: Iterable[str]) -> dict[str, str]:
    """Turn "HEADER=FIELD" texts into `ReadOptions.columns`."""
    columns = {}
    for text in texts:
        header, _, name = (part.strip() for part in text.rpartition("="))
        if not header or not name:
            raise InputError(f'A column is mapped as HEADER=FIELD, such as "Length=km", not as "{text}".')
        columns[header] = name
    return columns


@dataclass(frozen=True, slots=True)
class Output:
    data: bytes = field(repr=False)
    suffix: str
    media_type: str
    #: What the file cannot say as it was meant, as sentences.
    warnings: tuple[str, ...] = ()
