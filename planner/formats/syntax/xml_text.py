"""XML within the limits. No entity is expanded, and nothing outside the file is fetched."""

from typing import Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from planner.formats.limits import MAX_NESTING
from planner.formats.report import refusal

#: No real attribute can have this name.
_PLACE = " place"
#: A KML track has one of each for every vertex. Their places would take ten times the memory of their text.
_PLACELESS = ("coord", "when")


def parse(text: str, file: str) -> Element:
    """Return the root element. Tags lose their namespace, and elements know their `place`."""
    content = text.lstrip()
    builder = _Builder(file, skipped_lines=text.count("\n", 0, len(text) - len(content)))
    parser = DefusedXMLParser(target=builder)
    builder.expat = parser.parser
    try:
        parser.feed(content)
        root: Element = parser.close()
    except DefusedXmlException as error:
        raise refusal(file, "it declares XML entities, which are never expanded. Remove them.") from error
    except ParseError as error:
        line = error.position[0] + builder.skipped_lines
        raise refusal(
            f"{file}, line {line}", f"this is not valid XML ({ErrorString(error.code)})."
        ) from error
    except UnicodeError as error:
        raise refusal(file, "it holds characters that XML does not allow.") from error
    return root


def place(element: Element) -> str:
    return element.attrib[_PLACE]


def attributes(element: Element) -> dict[str, str]:
    return {name: value for name, value in element.attrib.items() if name != _PLACE}


class _Builder(TreeBuilder):
    expat: Any

    def __init__(self, file: str, skipped_lines: int) -> None:
        super().__init__()
        self.file = file
        self.skipped_lines = skipped_lines
        self.depth = 0

    def start(self, tag: Any, attrs: dict[Any, Any], /) -> Element:
        here = f"{self.file}, line {self.expat.CurrentLineNumber + self.skipped_lines}"
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise refusal(here, f"elements are nested deeper than the limit of {MAX_NESTING} levels.")
        name = tag.rpartition("}")[2]
        return super().start(name, {} if name in _PLACELESS else {**attrs, _PLACE: here})

    def end(self, tag: str, /) -> Element:
        self.depth -= 1
        return super().end(tag.rpartition("}")[2])
