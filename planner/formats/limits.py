"""What one import may hold. Each limit is far above real use, and is checked before the work it bounds."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 100 * MEGABYTE
#: For a zip archive or an XLSX workbook: all of its members together.
MAX_UNPACKED_BYTES = 250 * MEGABYTE
MAX_ARCHIVE_MEMBERS = 1_000
#: Of JSON values, XML elements and GML lists.
MAX_NESTING = 64
#: Of one table.
MAX_ROWS = 500_000
MAX_COLUMNS = 1_000
#: Of one workbook or CSV file.
MAX_CELLS = 5_000_000
#: Of all the maps of one import. Each part of a feature is a shape.
MAX_VERTICES = 3_000_000
MAX_SHAPES = 200_000
MAX_SNAP_METERS = 50_000
#: Of ids and names.
MAX_TEXT_LENGTH = 200
MAX_INTEGER = 2**31 - 1
#: Keeps the sum over any plant finite. No real length or rate comes near it.
MAX_AMOUNT = 1e12
