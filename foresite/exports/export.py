"""Writing a result in the format that a file's name asks for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price, time_for_prices
from foresite.analysis.prices import prices as work_out_prices
from foresite.core.errors import InputError, Problem, quoted
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.files.writing import write_file


@dataclass(frozen=True)
class Format:
    """One kind of exported file. An entry in `FORMATS` reaches the dashboard, the command and Python."""

    label: str
    suffix: str
    media_type: str
    writer: str
    """Imported on first use, since the GIS libraries are slow to load."""
    needs_coordinates: bool = False
    tells_story: bool = False
    name_ending: str = ""
    """Sets apart the second file of a format that holds one table a file."""

    def content(
        self,
        scenario: Scenario,
        result: Result,
        foresight: Foresight | None = None,
        prices: Sequence[Price] = (),
    ) -> bytes:
        """The file, in memory."""
        write = resolve_name(f"foresite.exports.{self.writer}")
        return write(scenario, result, foresight, prices) if self.tells_story else write(scenario, result)


_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SLIDES = "application/vnd.openxmlformats-officedocument.presentationml.presentation"
FORMATS = (
    Format("Report (HTML)", ".html", "text/html", "report:report_html", tells_story=True),
    Format("Slides (PowerPoint)", ".pptx", _SLIDES, "slides:slides_pptx", tells_story=True),
    Format("Map (PNG)", ".png", "image/png", "report:map_png", needs_coordinates=True),
    Format("Workbook (Excel)", ".xlsx", _WORKBOOK, "spreadsheets:workbook", tells_story=True),
    Format("Sites (CSV)", ".csv", "text/csv", "spreadsheets:sites_csv"),
    Format("Customers (CSV)", ".csv", "text/csv", "spreadsheets:customers_csv", name_ending="-customers"),
    Format(
        "Layers (GeoPackage)",
        ".gpkg",
        "application/geopackage+sqlite3",
        "gis:geopackage",
        needs_coordinates=True,
    ),
    Format("Layers (GeoJSON)", ".geojson", "application/geo+json", "gis:geojson", needs_coordinates=True),
)
SUFFIXES = tuple(dict.fromkeys(each.suffix for each in FORMATS))


def formats_for(path: str | Path) -> list[Format]:
    """Refuses a name that cannot be written, so a caller can ask before it solves."""
    path = Path(path)
    formats = [each for each in FORMATS if each.suffix == path.suffix.lower()]
    if not formats:
        cause = (
            f"Foresite cannot export {quoted(path.suffix)} files" if path.suffix else "The name has no ending"
        )
        raise InputError(Problem(cause, f"End the name with one of {', '.join(SUFFIXES)}.", str(path)))
    if not path.parent.is_dir():
        raise InputError(Problem("The folder does not exist", "Create it, or choose another.", str(path)))
    return formats


def export(
    scenario: Scenario,
    result: Result,
    path: str | Path,
    foresight: Foresight | None = None,
    prices: Sequence[Price] | None = None,
) -> list[Path]:
    """Write a result in the format that the name's ending asks for, and return the files written.

    "plan.csv" holds the sites, and "plan-customers.csv" comes with it.
    With `foresight`, the report, the slides and the workbook also compare the plan with the naive one.
    They give the `prices` of the scenario's restrictions, which are worked out here if left out.
    """
    path, formats = Path(path), formats_for(path)
    if prices is None and any(each.tells_story for each in formats):
        prices = work_out_prices(scenario, result, time_for_prices(scenario, result))
    contents = {
        path.with_stem(path.stem + each.name_ending): each.content(scenario, result, foresight, prices or ())
        for each in formats
    }
    for target, content in contents.items():
        write_file(target, content)
    return list(contents)
