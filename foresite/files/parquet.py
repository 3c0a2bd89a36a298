"""Parquet and GeoParquet."""

import json

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from foresite.core import limits
from foresite.core.errors import InputError
from foresite.files.cells import RawTable, table_of_records
from foresite.files.choices import Inquiry
from foresite.files.source import Source

_DAMAGE = (pa.ArrowException, OSError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError)


def table_of_parquet(source: Source, inquiry: Inquiry) -> RawTable:
    try:
        metadata = pq.read_metadata(pa.BufferReader(source.data))
        _require_bounded(source, metadata)
        if b"geo" in (metadata.metadata or {}):
            return _layer(source, json.loads(metadata.metadata[b"geo"]), inquiry)
        table = pq.read_table(pa.BufferReader(source.data))
        table.validate(full=True)
        return table_of_records(table.to_pandas(ignore_metadata=True, integer_object_nulls=True))
    except InputError:
        raise
    except _DAMAGE:
        inquiry.refuse("The Parquet file is damaged", "Save it again, or as CSV.")


def _require_bounded(source: Source, metadata: pq.FileMetaData) -> None:
    """One long text, stored once and used in every row, is small until it is read."""
    groups = [metadata.row_group(at) for at in range(metadata.num_row_groups)]
    limits.require_cells_within(source.name, metadata.num_rows, metadata.num_columns)
    chunks = [group.column(at) for group in groups for at in range(metadata.num_columns)]
    limits.require_cells_within(source.name, sum(chunk.num_values for chunk in chunks), 1)
    size = sum(chunk.total_uncompressed_size for chunk in chunks)
    limits.require_bytes_within(source.name, size, limits.UNPACKED_BYTES, "Unpacked, the file")
    texts = [column.path for column in metadata.schema if column.physical_type == "BYTE_ARRAY"]
    size = metadata.num_rows * sum(column.length for column in metadata.schema if column.length > 0)
    file = pq.ParquetFile(pa.BufferReader(source.data), read_dictionary=texts)
    for column in file.read(columns=[path for path in texts if path in file.schema_arrow.names]).columns:
        for chunk in (each for each in column.chunks if pa.types.is_dictionary(each.type)):
            size += pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    limits.require_bytes_within(source.name, size, limits.UNPACKED_BYTES, "Unpacked, the file")


def _layer(source: Source, geo: dict[str, dict[str, dict[str, object]]], inquiry: Inquiry) -> RawTable:
    import geopandas
    from pyproj.exceptions import CRSError
    from shapely.errors import ShapelyError

    from foresite.files.gis_files import table_with_shapes

    # A system given as free text could name a file for PROJ to open; the standard asks for PROJJSON.
    if any("+" in crs for each in geo["columns"].values() if isinstance(crs := each.get("crs"), str)):
        inquiry.refuse("The coordinate system is not stated as PROJJSON", "Save it again as GeoParquet 1.")
    try:
        layer = geopandas.read_parquet(pa.BufferReader(source.data))
    except (CRSError, ShapelyError) as error:
        raise ValueError from error
    attributes = layer.drop(columns=layer.active_geometry_name).reset_index(drop=layer.index.name is None)
    return table_with_shapes(attributes, list(layer.geometry), layer.crs)
