"""The most that Foresite takes. Input beyond these is refused before it can exhaust the machine."""

from foresite.core.errors import InputError, Problem

FILE_BYTES = 500 * 2**20
JSON_BYTES = 250 * 2**20
"""Lower than for other files, since parsed JSON takes many times its size in memory."""
UNPACKED_BYTES = 1024 * 2**20
ARCHIVE_MEMBERS = 2_000
NESTING = 32
COLUMNS = 12_000
CELLS = 60_000_000
SHEET_CELLS = 10_000_000
RASTER_CELLS = 1_000_000_000
"""In the window that is read."""
READER_BYTES = 4 * 2**30
READER_SECONDS = 120
"""Memory and time for the process that opens a workbook or a GIS file."""

CUSTOMERS = 200_000
SITES = 10_000
PAIRS = 50_000_000
"""Whose distances are stored."""
STRAIGHT_PAIRS = 250_000_000
"""With straight lines, of which only those in reach are."""
SWEEP_CELLS = 2_500
LARGEST_NUMBER = 1e18


def require_bytes_within(file: str, size: int, limit: int, what: str = "The file") -> None:
    if size > limit:
        remedy = "Leave out the columns and rows that are not needed, or split the market."
        raise InputError(Problem(f"{what} is larger than the limit of {limit // 2**20:,} MB", remedy, file))


def require_cells_within(file: str, rows: int, columns: int) -> None:
    for count, limit, what in ((columns, COLUMNS, "columns"), (rows * columns, CELLS, "cells")):
        if count > limit:
            remedy = "Leave out what is not needed, such as pairs that are too far apart to matter."
            raise InputError(Problem(f"The table has {count:,} {what}; the limit is {limit:,}", remedy, file))
