"""What a result rests on, as labelled lines for the report and the workbook."""

from typing import Any

from foresite.analysis.closures import closable_stores
from foresite.analysis.foresight import Foresight
from foresite.analysis.rule_edits import rules_in_force
from foresite.core.market import Market
from foresite.core.market.columns import CELL
from foresite.core.numbers import amount, budget_amount, counted, number
from foresite.core.parameters import parameter_specs
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.claims import bound_label, standing
from foresite.figures.text.summary import action, key_figures, objective_amount, sentence_case
from solvers.parameters import ParameterSpec

Facts = list[tuple[str, str]]

_RIVALS = {
    "hostile": "Sees our plan, then does what hurts us most",
    "selfish": "Sees our plan, then does what is best for itself",
    "unknown": "May do anything that its budget allows",
    "absent": "Keeps the sites that it has and opens none",
}
_CHOICES = {
    "nearest": "Each gives all its demand to the nearest trading site in reach",
    "ranked": "Each buys at its favourite trading site in reach",
    "split": "Each splits its demand between sites, by their appeal and distance",
    "network": "Each travels to the nearest site that is left",
}
_TRAVELLING = "Each travels to our nearest site"


def market_size(market: Market) -> str:
    """Such as "120 customers and 30 sites", and how many of those are open stores."""
    customers = counted(len(market.customers), "grid cell" if CELL in market.customers else "customer")
    firms = market.sites["firm"][market.sites["status"].isin(["open", "closable"])]
    theirs = int((firms == "follower").sum())
    stores = f", of which {len(firms) - theirs:,} are our open stores and {theirs:,} the rivals'" * bool(
        len(firms)
    )
    return f"{customers} and {counted(len(market.site_ids), 'site')}{stores}"


def rival_conduct(scenario: Scenario) -> str:
    """Completes "The rival: …"."""
    if scenario.traits.choice == "network":
        return "Knocks out the unprotected sites whose loss hurts most"
    return "Plays no part" if scenario.ignores_rival else _RIVALS[scenario.traits.rival]


def total_demand(market: Market) -> float:
    """Of all the customers, served or not."""
    return float(market.customers["demand"].sum())


def outcome_facts(scenario: Scenario, result: Result) -> Facts:
    """The key figures and the budget used."""
    market = scenario.market
    facts = [
        (each.label, amount(each.value, each.unit, market.units)) for each in key_figures(scenario, result)
    ]
    return [*facts, ("Budget used", budget_use(scenario, result))]


def budget_words(scenario: Scenario, value: float) -> str:
    """A network's budget counts sites, whatever they cost."""
    if scenario.traits.choice == "network":
        return amount(value, "sites", scenario.market.units)
    return budget_amount(value, scenario.market)


def budget_use(scenario: Scenario, result: Result) -> str:
    """Such as "3 of 4 sites"."""
    net = ", net of closures" if result.closed_sites else ""
    if result.budget is None:
        return budget_words(scenario, result.budget_used) + net
    return f"{number(result.budget_used)} of {budget_words(scenario, result.budget)}{net}"


def assumptions(scenario: Scenario) -> Facts:
    """The question, the data and every setting."""
    market, wording, labels = scenario.market, scenario.wording, scenario.market.site_labels
    straight = "Great-circle kilometres" if market.geographic else "Straight lines in the plane"
    travel = market.travel
    timed = f"{travel.description}. {travel.credit}".rstrip(". ") if travel else "From the distance table"
    facts = [
        ("Question", f"{wording.question} ({wording.title})"),
        ("The rival", rival_conduct(scenario)),
        ("Customers", _TRAVELLING if scenario.ignores_rival else _CHOICES[scenario.traits.choice]),
        ("Market", market_size(market)),
        ("Total demand", amount(total_demand(market), "demand", market.units)),
        ("Distances", straight if market.distances is None else timed),
        *(
            (spec.label, _setting(spec, scenario.parameters[name], market))
            for name, spec in parameter_specs(scenario.model).items()
        ),
        *((f"Rule {index + 1}", rule.sentence(market)) for index, rule in rules_in_force(scenario).items()),
        ("Stores that may close", ", ".join(labels[store] for store in closable_stores(scenario))),
        ("Pinned sites", ", ".join(labels[site] for site in scenario.pinned)),
        ("Banned sites", ", ".join(labels[site] for site in scenario.banned)),
        ("Data and notes", scenario.notes),
    ]
    return [(label, text) for label, text in facts if text]


def compared_plans(scenario: Scenario, foresight: Foresight) -> Facts:
    """The sites of the plans that ours is held against."""
    plans = {"The naive plan": foresight.naive, "The plan with the shortest trips": foresight.median}
    return [(label, action(scenario, plan)) for label, plan in plans.items() if plan]


def proof_facts(scenario: Scenario, result: Result) -> Facts:
    """What is proven, among which plans, and by which method."""
    bound = "None proven" if result.bound is None else objective_amount(scenario, result.bound)
    formulation = f", {result.formulation} formulation" if result.formulation else ""
    return [
        ("Status", sentence_case(standing(scenario, result))),
        (bound_label(scenario) if result.bound is not None else "Bound", bound),
        ("Value of the plan", "Recomputed from an exact reply" if result.exact else "An estimate"),
        ("Method", result.method + formulation),
        ("Solving time", f"{result.seconds:,.2f} s"),
        *(("Note", note) for note in result.notes),
    ]


def _setting(spec: ParameterSpec, value: Any, market: Market) -> str:
    if value is None:
        return spec.blank or "Not set"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, str):
        return spec.options.get(value, value)
    return budget_amount(value, market) if spec.unit == "cost" else amount(value, spec.unit, market.units)
