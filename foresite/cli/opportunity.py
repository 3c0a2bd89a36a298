"""`foresite opportunity`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from foresite.cli.inputs import scenario_of
from foresite.cli.options import Request
from foresite.cli.printing import remark
from foresite.cli.roads import require_csv
from foresite.core.numbers import amount
from foresite.exports.spreadsheets import csv_of
from foresite.files.writing import write_file


def opportunity(
    request: Request,
    out: Annotated[Path, Option(metavar="FILE", help="The CSV to write: id, position and gain.")],
) -> None:
    """Write what one more site of ours would win at each customer's place, given today's stores."""
    from foresite.analysis.opportunity import opportunity  # the GIS libraries are slow to import

    lists = (*(request.sites or ()), *(request.our_stores or ()), *(request.rival_stores or ()))
    require_csv(out, request.customers, *lists)
    scenario = scenario_of(request, any_budget=True)
    gains = opportunity(scenario)
    write_file(out, csv_of(gains))
    remark(
        f"Wrote {out}. The best place wins {amount(gains['gain'].max(), 'demand', scenario.market.units)}."
    )
