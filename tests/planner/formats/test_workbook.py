from datetime import date
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from planner.formats import InputError, template_workbook, write, write_table
from tests.planner.formats.support import groups, read, refusal, routes, spans, warned, xlsx

HEADER = ["ID", "From", "To", "km", "Duct"]
ROWS = [["Span list"], HEADER, [12.0, "Oslo", "Tromsø", 1484.5, "west"], [7, "Oslo", "Bergen", "484"]]


def merge_and_pad(book):
    book["Fibers"].merge_cells("E3:E4")
    book["Fibers"]["A4"].number_format = "000"


@pytest.mark.parametrize(
    "content",
    [xlsx(merge_and_pad, Fibers=ROWS), Path(__file__).with_name("fibers.xls").read_bytes()],
    ids=["xlsx", "xls"],
)
def test_cells_are_read_as_the_sheet_shows_them(content):
    network = read(content)

    assert spans(network) == {"12": ("Oslo", "Tromsø", 1484.5), "007": ("Oslo", "Bergen", 484)}
    assert groups(network) == {"west": {"12", "007"}}


def test_sheets_are_told_apart_and_the_rest_is_skipped_aloud():
    def hide(book):
        book["Old"].sheet_state = "hidden"

    network = read(
        xlsx(
            hide,
            Notes=[["Ask the field team"]],
            Spans=ROWS,
            Old=ROWS,
            Core=[["From", "To", "Route"], ["Oslo", "Bergen", 7]],
        )
    )

    assert routes(network) == {"Bergen-Oslo": ("7",)}
    assert warned(network, '"Notes"', "skipped")
    assert warned(network, '"Old"', "hidden")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [(date(2024, 1, 2), "a date"), ("=B1", "a formula with no saved result"), ("#N/A", "error")],
)
def test_cells_without_a_usable_value(cell, cause):
    message = refusal(xlsx(Fibers=[HEADER, [cell, "X", "Y"]]))

    assert message.startswith('plant.xlsx, sheet "Fibers", row 2: the column "ID" holds')
    assert cause in message


def test_encoding_is_refused_for_a_workbook():
    assert "no file is plain text" in refusal(xlsx(Fibers=ROWS), encoding="cp1252")


def test_template_imports_without_a_warning():
    network = read(template_workbook().data)

    assert (len(network.fibers), len(routes(network)), network.warnings) == (5, 5, ())


def test_a_length_typed_beside_an_estimate_is_kept():
    network = read("a,b,a_lat,a_lon,b_lat,b_lon\nX,Y,0,10,1,10\n")
    book = openpyxl.load_workbook(BytesIO(write(network, "xlsx").data))
    book["fibers"]["D2"] = 150
    book.save(edited := BytesIO())

    (fiber,) = read(edited.getvalue()).fibers
    assert (fiber.km, fiber.km_estimated) == (150, False)


def test_no_text_of_a_table_runs_as_a_formula():
    row = ["=1+1", "@x", "-y", -2.5, None, 3]

    page = openpyxl.load_workbook(BytesIO(write_table("a/b", list("abcdef"), [row], "xlsx").data))["a-b"]

    assert [cell.value for cell in page[2]] == row
    assert [cell.data_type for cell in page[2][:3]] == ["s"] * 3
    assert write_table("t", ["+a"], iter([row]), "csv").data == b"'+a\r\n'=1+1,'@x,'-y,-2.5,,3\r\n"


def test_unknown_formats_are_refused():
    with pytest.raises(InputError, match="csv or xlsx"):
        write_table("t", [], [], "pdf")
    with pytest.raises(InputError, match="json, csv, xlsx, graphml, geojson, gnpy"):
        write(read("a,b\nX,Y\n"), "pdf")
