"""Measures importing a large map, with its search for trenches: python -m benchmarks.maps [FORMAT...]"""

import argparse
import json
import os
import sqlite3
import struct
import subprocess
import sys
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


def _write(path: Path, format: str, lines: int, seed: int) -> None:
    path.write_bytes(WRITERS[format](courses(lines, seed)))


def _crosscut(home: Path, *arguments: str) -> tuple[float, float]:
    """Run a command, and return its seconds and its peak megabytes."""
    env = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"} | {
        "CROSSCUT_HOME": str(home)
    }
    started, command = time.perf_counter(), [sys.executable, "-m", "crosscut", *arguments]
    with subprocess.Popen(command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: crosscut {' '.join(arguments)}")
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "formats", nargs="*", metavar="FORMAT", help=f"of {', '.join(WRITERS)}; by default all"
    )
    parser.add_argument(
        "--home", type=Path, help="keep the data in this new folder, to look at it with serve"
    )
    options = parser.parse_args()
    if unknown := set(options.formats) - WRITERS.keys():
        parser.error(f"unknown format: {', '.join(sorted(unknown))}")
    print(
        "| Format | Lines | File (MB) | Seconds | Peak (MB) | Time ÷ that at a quarter of the size |\n"
        + "|---" * 6
        + "|"
    )
    # The files are written by another process, whose memory the command would otherwise start with.
    with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
        Path(folder).chmod(0o755)  # root runs PostgreSQL as another user
        home, path = options.home or Path(folder) / "home", Path(folder) / "map"
        try:
            _crosscut(home, "list")
            for seed, format in enumerate(options.formats or WRITERS):
                before = None
                for lines in LINES // 4, LINES:
                    pool.submit(_write, path, format, lines, seed).result()
                    seconds, peak = _crosscut(
                        home, "import_network", str(path), "--name", f"{format}-{lines}"
                    )
                    size, growth = path.stat().st_size / 2**20, f"{seconds / before:.1f}" if before else ""
                    print(
                        f"| {format} | {lines:,} | {size:.0f} | {seconds:.1f} | {peak:.0f} | {growth} |",
                        flush=True,
                    )
                    before = seconds
        finally:
            _crosscut(home, "database", "stop")


if __name__ == "__main__":
    main()
