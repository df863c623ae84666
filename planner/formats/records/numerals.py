"""Numbers as people type them: either decimal mark, grouped thousands, units, degrees and minutes."""

import re
import unicodedata
from collections.abc import Iterable

from planner.formats.records.cells import CellError
from planner.formats.report import quoted

_QUANTITY = re.compile(r"([+-]?[0-9.,](?:[0-9.,' ]*[0-9])?[.,]?(?:e[+-]?[0-9]+)?) ?([a-z%/]*)\.?")
#: 1,234 or 1.234: a thousand and more, or one and a bit.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_OTHER_MARK = {".": ",", ",": "."}
_WELL_FORMED = {
    mark: re.compile(
        rf"[+-]?([0-9]*|[1-9][0-9]{{0,2}}([{other}' ][0-9]{{3}})+)([{mark}][0-9]*)?(e[+-]?[0-9]+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_PART = r"([0-9]+(?:[.,][0-9]+)?)"
_ANGLE = re.compile(rf"([nsew+-]?) ?{_PART} ?(?:[°o] ?(?:{_PART} ?' ?(?:{_PART} ?(?:\"|''))?)?)? ?([nsew]?)")
_LOOKALIKES = str.maketrans("−’′”″", "-''\"\"")


def split(text: str) -> tuple[str, str]:
    """Part "1 200,5 km" into its digits and its unit, in lowercase."""
    found = _QUANTITY.fullmatch(_plain(text))
    if not found:
        raise CellError(f"holds {quoted(text)}, which is not a number.")
    return found[1], found[2]


def marks_shown(texts: Iterable[str], *, small: bool) -> set[str]:
    """Return the decimal marks that these numbers prove. `small` ones cannot have thousands."""
    shown: set[str] = set()
    for text in texts:
        if (found := _QUANTITY.fullmatch(_plain(text))) and (small or not _EITHER_WAY.fullmatch(found[1])):
            fitting = [mark for mark, form in _WELL_FORMED.items() if form.fullmatch(found[1])]
            if len(fitting) == 1:
                shown.update(fitting)
            elif small:
                shown.update(mark for mark in fitting if mark in found[1])
    return shown


def is_ambiguous(digits: str) -> bool:
    return _EITHER_WAY.fullmatch(digits) is not None


def value(digits: str, mark: str | None) -> float:
    """Read digits with the given decimal mark, or else with whichever fits."""
    for candidate in mark or ".,":
        if _WELL_FORMED[candidate].fullmatch(digits) and re.match(r"[^e]*[0-9]", digits):
            return float(re.sub(f"[{_OTHER_MARK[candidate]}' ]", "", digits).replace(",", "."))
    with_mark = f" with the decimal mark {quoted(mark)}" if mark else ""
    raise CellError(f"holds {quoted(digits)}, which is not a number{with_mark}.")


def degrees(text: str, hemispheres: str) -> float | None:
    """Read 59.91°, 59.91 N or 59°54'36"N. `hemispheres` is "ns" or "ew". Return None for other text."""
    found = _ANGLE.fullmatch(_plain(text))
    if not found or _plain(text).lstrip("+-").replace(",", "").replace(".", "").isdigit():
        return None
    side = found[1] + found[5]
    whole, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    if side not in ("", "+", "-", *hemispheres) or max(minutes, seconds) >= 60:
        raise CellError(f"holds {quoted(text)}, which is not an angle of its kind.")
    angle = round(whole + minutes / 60 + seconds / 3600, 8)
    return -angle if side in ("-", hemispheres[1]) else angle


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).lower().split())
