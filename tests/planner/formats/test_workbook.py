from datetime import date
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from openpyxl.styles import Font

from planner.formats import InputError, template_workbook, write, write_table
from tests.planner.formats.support import assumed, groups, links, read, refusal, routes, spans, warned, xlsx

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
    assert any(link.leased for link in links(network).values())
    assert any(link.a == link.b for link in links(network).values())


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


def rewritten(file, replacements):
    with ZipFile(BytesIO(file.data)) as old, ZipFile(buffer := BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            for before, after in replacements.items():
                content = content.replace(before, after)
            new.writestr(name, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("number_format", "km"),
    [
        ('0.0" mi"', 112.65408),
        ('#,##0\\ "m"', 0.07),
        ("0\\ \\k\\m", 70),
        ('0.0," km"', 0.07),
        ("0.00", 70),
        ('0" KM"', 70),
    ],
)
def test_a_unit_in_the_cells_format(number_format, km):
    def style(book):
        book["Fibers"]["C2"].number_format = number_format

    assert read(xlsx(style, Fibers=[["a", "b", "Length"], ["X", "Y", 70]])).fibers[0].km == km


def test_hidden_and_struck_rows_are_read_aloud():
    def mark(book):
        book["Fibers"].row_dimensions[3].hidden = True
        for cell in book["Fibers"][4]:
            cell.font = Font(strike=True)

    network = read(xlsx(mark, Fibers=ROWS))

    assert len(network.fibers) == 2
    assert warned(network, "hidden", ": 3.")
    assert warned(network, "struck", ": 4.")
    assert assumed(network, "struck through")


def test_the_zero_of_a_formula_that_was_never_computed_is_no_value():
    book = xlsx(Fibers=[HEADER, ["F1", "X", "Y", "=7*2"]])
    zero = {b"<v />": b"<v>0</v>", b"<v/>": b"<v>0</v>", b"<v></v>": b"<v>0</v>"}

    assert "formula" in refusal(rewritten(book, zero))
    assert read(rewritten(book, zero | {b'fullCalcOnLoad="1"': b""})).fibers[0].km == 0


def test_strict_open_xml():
    usual = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    strict = rewritten(xlsx(Fibers=ROWS), {usual: b"http://purl.oclc.org/ooxml/spreadsheetml/main"})

    assert len(read(strict).fibers) == 2
