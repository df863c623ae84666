"""Measures the time and the memory that reading a large map takes: python -m benchmarks.maps [FORMAT...]"""

import argparse
import json
import resource
import sqlite3
import struct
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from io import BytesIO
from math import isqrt
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import numpy as np
import shapefile  # type: ignore[import-untyped]
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from planner import formats

LINES, VERTICES_A_LINE = 10_000, 100

_Course = NDArray[np.float64]
_ORIGIN, _STEP = np.array([6.0, 47.0]), np.array([0.09, 0.06])
#: In degrees: ends miss their sites by up to about 30 m.
_SLIP = 0.00025
_UTM = 25832


def courses(lines: int, seed: int = 0) -> list[_Course]:
    """Draw winding lines between the crossings of a grid. One in ten is a spur from the middle of another."""
    random, spurs = np.random.default_rng(seed), lines // 10
    side = isqrt((lines - spurs) // 2) + 2
    share = np.linspace(0, 1, VERTICES_A_LINE)[:, None]

    def winding(start: _Course, end: _Course) -> _Course:
        start, end = (tip + random.uniform(-_SLIP, _SLIP, 2) for tip in (start, end))
        sway = sum(
            np.sin(np.pi * waves * share) * random.uniform(-0.004, 0.004, 2) / waves for waves in (1, 3, 7)
        )
        course: _Course = start + share * (end - start) + sway
        return course.round(7)

    corners = [_ORIGIN + _STEP * (x, y) for x in range(side) for y in range(side)]
    drawn = [winding(corner, corner + _STEP * way) for corner in corners for way in ((1, 0), (0, 1))][
        : lines - spurs
    ]
    middles = [
        drawn[index][VERTICES_A_LINE // 2] for index in random.choice(len(drawn), spurs, replace=False)
    ]
    return drawn + [winding(middle, middle + _STEP / 5) for middle in middles]


def _kml(drawn: Sequence[_Course]) -> bytes:
    marks = (
        f"<Placemark><name>F{number}</name><description>Status: live</description><LineString><coordinates>"
        f"{' '.join(f'{lon},{lat},0' for lon, lat in course.tolist())}</coordinates></LineString></Placemark>"
        for number, course in enumerate(drawn)
    )
    return f"<kml><Document>{''.join(marks)}</Document></kml>".encode()


def _geojson(drawn: Sequence[_Course]) -> bytes:
    """These lines have no names, so every id is made up."""
    features = [{"geometry": {"type": "LineString", "coordinates": course.tolist()}} for course in drawn]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def _shapefile(drawn: Sequence[_Course]) -> bytes:
    parts = {suffix: BytesIO() for suffix in ("shp", "shx", "dbf")}
    move = Transformer.from_crs(4326, _UTM, always_xy=True)
    with shapefile.Writer(**parts) as writer:
        writer.field("name", "C", 10)
        for number, course in enumerate(drawn):
            writer.line([np.column_stack(move.transform(course[:, 0], course[:, 1])).tolist()])
            writer.record(f"F{number}")
    with ZipFile(packed := BytesIO(), "w") as archive:
        archive.writestr("map.prj", CRS(_UTM).to_wkt("WKT1_ESRI"))
        for suffix, part in parts.items():
            archive.writestr(f"map.{suffix}", part.getvalue())
    return packed.getvalue()


def _geopackage(drawn: Sequence[_Course]) -> bytes:
    database = sqlite3.connect(":memory:")
    database.executescript(
        "CREATE TABLE gpkg_spatial_ref_sys AS SELECT 1 srs_id, 'EPSG' organization, 4326 organization_coordsys_id;"
        "CREATE TABLE gpkg_geometry_columns AS SELECT 'cables' table_name, 'geom' column_name, 1 srs_id;"
        "CREATE TABLE cables (geom, name);"
    )
    head = b"GP\0\1" + struct.pack("<iBII", 1, 1, 2, VERTICES_A_LINE)
    rows = ((head + course.astype("<f8").tobytes(), f"F{number}") for number, course in enumerate(drawn))
    database.executemany("INSERT INTO cables VALUES (?, ?)", rows)
    database.commit()
    return database.serialize()


def _wkt(drawn: Sequence[_Course]) -> bytes:
    rows = (
        f'F{number},"LINESTRING ({", ".join(f"{lon} {lat}" for lon, lat in course.tolist())})"\n'
        for number, course in enumerate(drawn)
    )
    return f"Name,WKT\n{''.join(rows)}".encode()


WRITERS: dict[str, Callable[[Sequence[_Course]], bytes]] = {
    "kml": _kml,
    "geojson": _geojson,
    "shapefile": _shapefile,
    "geopackage": _geopackage,
    "wkt": _wkt,
}


def _write(path: Path, format: str, lines: int) -> None:
    path.write_bytes(WRITERS[format](courses(lines)))


def _read(path: Path) -> tuple[int, float, float]:
    """Return the fibers, the seconds of processor time, and the peak megabytes of this process."""
    start = time.process_time()
    network = formats.read_network([formats.Source(path.name, path.read_bytes())])
    return (
        len(network.fibers),
        time.process_time() - start,
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "formats", nargs="*", metavar="FORMAT", help=f"of {', '.join(WRITERS)}; by default all"
    )
    chosen = parser.parse_args().formats or list(WRITERS)
    if unknown := set(chosen) - WRITERS.keys():
        parser.error(f"unknown format: {', '.join(sorted(unknown))}")
    print(
        "| Format | Lines | File (MB) | Fibers | Seconds | Peak (MB) | Time against a quarter |\n"
        + "|---" * 7
        + "|"
    )
    # Each step has a process of its own, so that no peak of memory is another's.
    with (
        TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for format in chosen:
            path, before = Path(folder) / "map", None
            for lines in LINES // 4, LINES:
                pool.submit(_write, path, format, lines).result()
                fibers, seconds, peak = pool.submit(_read, path).result()
                growth = f"{seconds / before:.1f}" if before else ""
                size = path.stat().st_size / 2**20
                print(
                    f"| {format} | {lines:,} | {size:.0f} | {fibers:,} | {seconds:.1f} | {peak:.0f} | {growth} |",
                    flush=True,
                )
                before = seconds


if __name__ == "__main__":
    main()
