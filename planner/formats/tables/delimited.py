"""CSV and TSV."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, islice

from planner.formats.limits import MAX_FILE_BYTES
from planner.formats.records.cells import guarded
from planner.formats.report import refusal
from planner.formats.sources import Source
from planner.formats.tables.sheet import CellBudget, Sheet, Value

MEDIA_TYPE = "text/csv"

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=([,;\t|])', re.I)
_SAMPLE_CHARACTERS = 65_536
_SAMPLE_ROWS = 60
#: A last line of our own. If it does not come out as a row, an open quote has swallowed it.
_END = "end of file"


def read(text: str, source: Source, known_headers: Callable[[Sequence[str]], int]) -> Sheet:
    """Split text at the delimiter that shows the most headers, which decimal commas cannot mislead."""
    # The module's own limit is below the geometry of one long fiber.
    csv.field_size_limit(max(csv.field_size_limit(), MAX_FILE_BYTES + len(_END) + 1))

    def fit(delimiter: str) -> tuple[int, int]:
        sample = StringIO(text[:_SAMPLE_CHARACTERS], newline=None)
        rows = list(islice(_reader(sample, delimiter), _SAMPLE_ROWS))
        return max(map(known_headers, rows), default=0), sum(len(row) > 1 for row in rows)

    hint = _EXCEL_HINT.match(text)
    delimiter = hint[1] if hint else max(_DELIMITERS, key=fit)
    rows = CellBudget(source.name).filled_rows(_rows(text, delimiter, source.name))
    return Sheet(source.name, source.stem, "", rows, delimiter)


def write(header: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """Write UTF-8. Excel needs a byte-order mark to see that, so text beyond ASCII gets one."""
    buffer = StringIO()
    csv.writer(buffer).writerows([_field(value) for value in row] for row in chain([header], rows))
    text = buffer.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, delimiter: str, file: str) -> Iterator[list[str]]:
    rows = _reader(chain(StringIO(text.rstrip("\x1a"), newline=None), [_END]), delimiter)
    last, count = next(rows), 1
    for row in rows:
        yield last
        last, count = row, count + 1
    if last != [_END]:
        raise refusal(f"{file}, row {count}", "a quotation mark is opened and never closed.")


def _field(value: Value) -> str:
    if isinstance(value, str):
        return guarded(value, against_formulas=True)
    return "" if value is None else str(value).removesuffix(".0")
