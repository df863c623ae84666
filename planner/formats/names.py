"""What text can be stored as an id or a name."""

import re

from planner.formats.errors import InputError
from planner.formats.limits import MAX_TEXT_LENGTH
from planner.formats.report import located, quoted

#: Control characters, lone surrogates and the two non-characters: PostgreSQL or XML cannot hold them.
UNSTORABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
#: Terminals obey these. Ids that were decoded wrongly may hold them, but a name may not.
_C1_CONTROLS = re.compile("[\x80-\x9f]")
#: Browsers and HTTP clients take these out of an address.
_DOT_SEGMENTS = (".", "..")


def check_name(name: str) -> None:
    """Raise InputError unless this can name a network or a topology."""
    if fault := name_fault(name):
        raise InputError(located("", f"the name {fault}"))


def derived_name(text: str) -> str:
    """Make a valid name out of a file's stem or a foreign format's title. Blank stays blank."""
    words = _C1_CONTROLS.sub(" ", UNSTORABLE.sub(" ", text)).replace("/", "-").split()
    name = " ".join(words)[:MAX_TEXT_LENGTH].strip()
    return "" if name in _DOT_SEGMENTS else name


def is_storable(text: str) -> bool:
    return text_fault(text) is None


def text_fault(text: str) -> str | None:
    if not text.strip():
        return "is empty."
    if len(text) > MAX_TEXT_LENGTH:
        return f"{quoted(text)} is longer than {MAX_TEXT_LENGTH} characters."
    if found := UNSTORABLE.search(text):
        return f"{quoted(text)} holds the character U+{ord(found[0]):04X}, which cannot be stored."
    if text != text.strip():
        return f"{quoted(text)} begins or ends with a space."
    return None


def typed_fault(text: str) -> str | None:
    """What somebody types in is held to more than what an inventory has always called a thing."""
    if found := _C1_CONTROLS.search(text):
        return f"holds the control character U+{ord(found[0]):04X}."
    return f"{quoted(text)} cannot be part of a web address." if text in _DOT_SEGMENTS else None


def name_fault(name: str) -> str | None:
    if "/" in name:
        return f'{quoted(name)} holds a "/", which parts the network from the topology in a target.'
    return typed_fault(name) or text_fault(name)
