"""`foresite calibrate`, `today` and `robustness`. SciPy is slow to import, so each imports its own work."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from foresite.cli.inputs import ids_in, kept_in, scenario_of
from foresite.cli.options import Keep, Request, Scheduler
from foresite.cli.printing import print_frame, print_json, print_table, remark, say
from foresite.cli.roads import table_choices
from foresite.cli.waiting import Watch
from foresite.core.errors import InputError
from foresite.core.numbers import percent
from foresite.core.solving import solve
from foresite.figures.text.fit import fit_facts, survival_sentence, todays_table
from foresite.files.scenarios import save

Sales = Annotated[str | None, Option(metavar="COLUMN", help="The sites' column of real sales.")]
_OF_THE_FIT = ("decay", "decay_form", "min_distance")


def calibrate(
    request: Request,
    visits: Annotated[Path | None, Option(metavar="FILE", help="A table of visits, long or wide.")] = None,
    observed: Annotated[str | None, Option(metavar="all|ours", help="Whose stores the visits cover.")] = None,
    sales: Sales = None,
    attribute: Annotated[list[str] | None, Option(metavar="COLUMN", help="Fit it too; repeatable.")] = None,
    apply: Annotated[Path | None, Option(metavar="FILE", help="Write the fitted scenario.")] = None,
    missing: Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="With --apply, for sites that lack a value.")
    ] = None,
    share: Annotated[float, Option(help="The share of the visits that the radius should hold.")] = 0.8,
) -> None:
    """Fit the distance decay and the stores' attributes to visits or sales. --decay holds the decay."""
    from foresite.calibration.applying import apply_fit
    from foresite.calibration.fitting import calibrate as fit

    flags = dict(request.parameters)
    own = {name: flags.pop(name) for name in _OF_THE_FIT if name in flags}
    model = request.model or (None if request.scenario else "huff")
    scenario = scenario_of(replace(request, model=model, parameters=flags), any_budget=True)
    settings: dict[str, Any] = {"observed": observed, "sales": sales, "attributes": attribute or (), **own}
    found = fit(scenario, visits, **settings, choices=table_choices(request), on_note=remark)
    for warning in found.warnings:
        remark(f"Warning: {warning}")
    radius = found.radius(share) if found.fit.data != "sales" else None
    if request.json:
        print_json({**found.to_dict(), "radius": radius})
    else:
        facts = fit_facts(found.fit, scenario.market.units)
        reach = [("Radius", f"{radius:.3g} holds {percent(share)} of the visits.")] if radius else []
        print_table([*facts, *reach])
    if apply is not None:
        values = dict(each.partition("=")[::2] for each in missing or ())
        save(apply_fit(scenario, found, missing=values, share=share), apply)
        remark(f"Wrote {apply}")


def today(request: Request, sales: Sales = None) -> None:
    """Each open store's modelled demand, catchment and overlap with our others. Nothing is solved."""
    from foresite.analysis.today import todays_market

    scenario = scenario_of(request, any_budget=True)
    stores = todays_market(scenario, sales)
    if request.json:
        print_json(json.loads(stores.to_json(orient="records")))
    else:
        print_frame(todays_table(scenario.market, stores))


def robustness(
    request: Request,
    ranges: Annotated[
        list[str] | None,
        Option("--range", metavar="NAME=LOW..HIGH", help="Such as decay=1.5..2.5 or demand=80%..120%."),
    ] = None,
    plan: Annotated[list[str] | None, Option(metavar="ID,ID", help="By default the best plan.")] = None,
    close: Annotated[list[str] | None, Option(metavar="ID,ID", help="Stores that the plan closes.")] = None,
    draws: Annotated[int, Option(metavar="COUNT", help="How many cases to solve.")] = 20,
    seed: Annotated[int, Option(help="Another gives other draws.")] = 0,
    scheduler: Scheduler = None,
    keep: Keep = True,
) -> None:
    """Solve again for draws from the scenario's fit and from ranges, and say what the plan loses."""
    from foresite.analysis.robustness import robustness as check
    from foresite.analysis.sweeps.draws import parse_ranges

    scenario, ends, watch = scenario_of(request), parse_ranges(ranges or ()), Watch()
    settings, workspace = (request.method, request.time_limit), kept_in(keep)
    given = plan is not None or close is not None
    checked = watch.until_done(
        lambda: check(
            scenario,
            ids_in(plan or ()) if given else solve(scenario, *settings, cancelled=watch.cancelled),
            ends,
            *settings,
            closed=ids_in(close or ()),
            draws=draws,
            seed=seed,
            formulation=request.formulation,
            scheduler=scheduler,
            workspace=workspace,
            progress=watch.on_sweep,
            cancelled=watch.cancelled,
        )
    )
    if not checked.losses:
        raise InputError(checked.sweep.cells[0].error or "It was stopped before any draw was solved.")
    if request.json:
        print_json(checked.to_dict())
        return
    say(survival_sentence(checked))
    rows = (
        [scenario.market.site_labels[site], percent(share), "yes" if site in checked.leader_sites else ""]
        for site, share in checked.site_frequencies().items()
    )
    print_table([["Site", "Chosen in", "In the plan"], *rows])
