"""The script that `isolated` runs: a task on standard input, JSON on standard output.

It imports nothing of Foresite, so that it starts quickly. Any failure is just a non-zero exit status.
"""

import json
import re
import sys
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any


def main() -> None:
    task = json.load(sys.stdin)
    _cap_memory(task["memory"])
    try:
        answer = {"content": _layers(task) if task["drivers"] else _sheets(task)}
    except MemoryError:
        answer = {"too_large": True}
    sys.stdout.write(json.dumps(answer, default=str))


def _cap_memory(most: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # Windows has no such cap, and macOS may refuse it
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def _sheets(task: dict[str, Any]) -> Any:
    from python_calamine import CalamineWorkbook

    with Path(task["file"]).open("rb") as file:
        workbook = CalamineWorkbook.from_filelike(file)
    if task["part"] is None:
        sheets = map(workbook.get_sheet_by_name, workbook.sheet_names)
        return {sheet.name: _is_table(sheet) for sheet in sheets if sheet.height}
    sheet = workbook.get_sheet_by_name(task["part"])
    last_row, last_column = sheet.end or (0, 0)
    if (last_row + 1) * (last_column + 1) > task["cells"]:
        raise MemoryError
    rows: Any = sheet.to_python(skip_empty_area=False)
    with suppress(Exception):  # only XLSX tells its formats, and the cells are good without them
        _pad_codes(rows, task)
    return rows


def _is_table(sheet: Any) -> bool:
    """Notes are a line or two, or two columns of words."""
    if min(sheet.height, sheet.width) < 2:
        return False
    rows = sheet.to_python(nrows=60)
    numbers = sum(any(re.fullmatch(r"[-\d., ]+", str(cell)) for cell in row) for row in rows)
    return sheet.width > 2 or numbers >= len(rows) / 2


def _pad_codes(rows: list[list[Any]], task: dict[str, Any]) -> None:
    """A number with a format such as 00000 is a code, and other files have it as it is shown."""
    with zipfile.ZipFile(task["file"]) as archive:
        if not re.search(rb'formatCode="00+(\\?-0+)*"', archive.read("xl/styles.xml")):
            return
    from openpyxl import load_workbook

    with Path(task["file"]).open("rb") as file:
        sheet = load_workbook(file, read_only=True, data_only=True)[task["part"]]
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            form = (cell.number_format or "").replace("\\", "")
            if type(cell.value) is int and cell.value >= 0 and re.fullmatch(r"00+(-0+)*", form):
                shown = str(cell.value).zfill(form.count("0"))
                for dash in re.finditer("-", form):
                    shown = f"{shown[: dash.start()]}-{shown[dash.start() :]}"
                rows[cell.row - 1][cell.column - 1] = shown


def _layers(task: dict[str, Any]) -> Any:
    # pyogrio would import these if it could, which takes a second and is of no use here.
    sys.modules.update(dict.fromkeys(("geopandas", "pandas", "pyarrow", "pyproj", "shapely")))  # type: ignore[arg-type]
    import pyogrio.raw

    file, layer = task["file"], task["part"]
    if layer is None:
        names = [name for name, _ in pyogrio.list_layers(file) if name != "layer_styles"]
        counts = {name: pyogrio.read_info(file, name, force_feature_count=True)["features"] for name in names}
        return {name: True for name, count in counts.items() if count}
    info = pyogrio.read_info(file, layer, force_feature_count=True)
    if info["features"] * (len(info["fields"]) + 1) > task["cells"]:
        raise MemoryError
    meta, keys, shapes, fields = pyogrio.raw.read(
        file, layer, task["encoding"], force_2d=True, return_fids=True, datetime_as_string=True
    )
    columns = {info["fid_column"]: keys.tolist()} if info["fid_column"] not in ("", "fid") else {}
    return {
        "columns": columns
        | {name: field.tolist() for name, field in zip(meta["fields"], fields, strict=True)},
        "shapes": None if shapes is None else [shape and shape.hex() for shape in shapes],
        "crs": meta["crs"],
    }


if __name__ == "__main__":
    main()
