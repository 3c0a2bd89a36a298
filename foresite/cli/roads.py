"""Minutes by road on the command line: what `--roads` does, `foresite travel` and `foresite stores`."""

from codecs import BOM_UTF8
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from foresite.cli.options import Mode, Request, Roads, RouterAddress, TravelSettings
from foresite.cli.printing import remark
from foresite.cli.waiting import Watch
from foresite.core.errors import InputError, Problem, listed, nearest_name, quoted
from foresite.core.market import Market
from foresite.core.numbers import counted
from foresite.core.travel.stranded import stranded
from foresite.exports.spreadsheets import csv_of
from foresite.files.choices import READ_HELP, parse_choices
from foresite.files.headings import ROLES
from foresite.files.reading import read_market
from foresite.files.writing import write_file

_NUMBERS = ("speed_factor", "extra_minutes", "snap_km")
_SWITCH = {"yes": True, "true": True, "on": True, "no": False, "false": False, "off": False}


def travel(
    customers: Annotated[Path, Option(metavar="FILE", help="A table or layer of customers.")],
    sites: Annotated[Path, Option(metavar="FILE", help="A table or layer of sites.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV to write: customer, site, distance.")],
    roads: Roads = None,
    mode: Mode = None,
    travel: TravelSettings = None,
    router: RouterAddress = None,
    read: Annotated[list[str] | None, Option(metavar="KEY=VALUE", help=READ_HELP)] = None,
) -> None:
    """Write the minutes from each customer to each site. A pair with no way is blank."""
    if roads is None and router is None:
        raise InputError(Problem("There are no roads", "Pass --roads FILE, or --router NAME=ADDRESS."))
    require_csv(out, customers, sites, roads)
    request = Request(roads=roads, mode=mode, travel=travel, router=router, read=read)
    market = timed(read_market(customers, sites, choices=table_choices(request), on_note=remark), request)
    for problem in stranded(market):
        remark(f"Warning: {problem}")
    assert market.distances is not None
    assert market.travel is not None
    write_file(out, market.distances.to_csv(index=False, lineterminator="\n").encode())
    remark(f"Wrote {out}. {market.travel.description}. {market.travel.credit}".strip())


def stores(
    file: Annotated[Path, Argument(help="An .osm.pbf or .osm file.")],
    out: Annotated[Path, Option(metavar="FILE", help="The CSV to write: id, name, brand, lon, lat.")],
    kind: Annotated[
        str,
        Option(
            "--kind", metavar="KIND", help="Such as pharmacy, cafe, fuel or bank; or a tag, as shop=bakery."
        ),
    ] = "supermarket",
) -> None:
    """Write the stores of one kind on an OpenStreetMap file, with their brands, as a sites table."""
    from foresite.roads.extract import CREDIT  # libosmium and the GIS libraries are slow to import
    from foresite.roads.stores import read_stores

    require_csv(out, file)
    watch = Watch()
    found = watch.until_done(lambda: read_stores(file, kind, **_reporting(watch)))
    write_file(out, csv_of(found).removeprefix(BOM_UTF8))  # other programs read it too
    brands = [f"{brand} {count}" for brand, count in found["brand"].value_counts().items()]
    remark(f"Wrote {counted(len(found), 'store')} to {out}. Brands: {listed(brands) or 'none'}. {CREDIT}")


def _reporting(watch: Watch) -> dict[str, Any]:
    def on_progress(text: str, share: float | None) -> None:
        watch.text, watch.share = text, share

    return {"progress": on_progress, "cancelled": watch.cancelled}


def require_csv(out: Path, *inputs: Path | None) -> None:
    """Before the long work, so that it is not lost."""
    if out.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError(Problem("The table is written as CSV", "End the name with .csv.", str(out)))
    if any(each is not None and out.resolve() == each.resolve() for each in inputs):
        raise InputError(Problem("This is one of the files that are read", "Write to another.", str(out)))
    if not out.absolute().parent.is_dir():
        raise InputError(Problem("There is no such folder", "Make it, or write elsewhere.", str(out.parent)))


def table_choices(request: Request) -> dict[str, str]:
    """What `--read` says of the tables, without what it says of the roads."""
    choices = parse_choices(request.read or ())
    return {key: value for key, value in choices.items() if not _is_about_roads(key)}


def _is_about_roads(key: str) -> bool:
    return key.startswith("roads.") or key in ROLES["roads"][1:]


def timed(market: Market, request: Request) -> Market:
    """The market under the request's roads or router, or as it is if there are none."""
    settings = _settings(request.travel or ())
    given = [name for name in ("roads", "router", "distances") if getattr(request, name) is not None]
    if len(given) > 1:
        raise InputError(Problem(f"--{given[0]} and --{given[1]} both give the distances", "Leave one out."))
    kept = market.travel
    if request.roads is None and request.router is None:
        if not settings and request.mode in (None, kept and kept.mode):
            return market
        if kept is None or request.mode not in (None, kept.mode):
            raise InputError(
                Problem(f"--{'mode' if request.mode else 'travel'} needs roads", "Pass --roads FILE.")
            )
    from foresite.roads.reading import by_road  # libosmium and the GIS libraries are slow to import
    from foresite.roads.routers import by_router, router_named

    watch = Watch()
    mode = request.mode or (kept.mode if kept else "drive")
    if kept is not None and mode == kept.mode and request.router is None:
        own = {name: getattr(kept, name) for name in (*_NUMBERS, "ferries")}
        settings = {**own, **settings, "speeds": {**kept.speeds, **settings.get("speeds", {})}}
    notes: list[str] = []
    settings |= {**_reporting(watch), "on_note": notes.append}
    if request.router is not None:
        router = router_named(request.router)
        remark(f"Sending the positions of the customers and sites to {router.host}")
        return watch.until_done(lambda: by_router(market, router, mode, **settings))
    choices = {key: value for key, value in parse_choices(request.read or ()).items() if _is_about_roads(key)}
    market = watch.until_done(
        lambda: by_road(market, request.roads or kept, mode, choices=choices, **settings)
    )
    warned = set(map(str, stranded(market)))
    for note in notes:
        if note not in warned:
            remark(note)
    return market


def _settings(words: Iterable[str]) -> dict[str, Any]:
    """`Travel` judges the values, so one that is no number stays as it was typed."""
    settings: dict[str, Any] = {}
    for word in words:
        key, _, text = (part.strip().lower() for part in word.partition("="))
        try:
            value: Any = _SWITCH.get(text, text) if key == "ferries" else float(text)
        except ValueError:
            value = text
        if key.startswith("speeds."):
            settings.setdefault("speeds", {})[key.removeprefix("speeds.")] = value
        elif (key := key.replace("-", "_")) in (*_NUMBERS, "ferries"):
            settings[key] = value
        else:
            remedy = nearest_name(key, (*_NUMBERS, "ferries", "speeds.CLASS"))
            raise InputError(Problem(f"--travel has no setting {quoted(key)}", remedy))
    return settings
