"""A result in plain words, shared by the pages, the report and the command line."""

import math
from typing import TYPE_CHECKING

from foresite.errors import listed
from foresite.figures.numbers import amount, counted, percent, proof
from foresite.result import Result, Total
from foresite.scenario import Scenario

if TYPE_CHECKING:
    from foresite.analysis.foresight import Foresight


def objective_amount(scenario: Scenario, value: float) -> str:
    return amount(value, scenario.wording.unit, scenario.market.units)


def achievement(scenario: Scenario, result: Result) -> str:
    """Completes "This plan …"."""
    value = objective_amount(scenario, result.objective)
    return scenario.wording.achieves.format(value=value if result.exact else f"about {value}")


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def site_names(scenario: Scenario, sites: list[str]) -> str:
    return listed([scenario.market.site_labels[site] for site in sites]) or "none"


def three_numbers(scenario: Scenario, foresight: "Foresight") -> list[tuple[str, float]]:
    """What the naive plan promises, what it really gets, and what ours gets.

    The second is left out where it is no number, as when an attack would cut customers off.
    """
    wording = scenario.wording
    rows = (
        (f"Naive plan, {wording.unopposed}", foresight.promised),
        (f"Naive plan, {wording.opposed}", foresight.naive),
        (f"Our plan, {wording.opposed}", foresight.foresighted),
    )
    return [(label, result.objective) for label, result in rows if result is not None]


def gain(scenario: Scenario, foresight: "Foresight") -> float | None:
    """By how much our plan beats the naive one, both under attack."""
    if foresight.naive is None:
        return None
    ours, naive = foresight.foresighted.objective, foresight.naive.objective
    if math.isclose(ours, naive, rel_tol=1e-9):
        return 0.0
    return naive - ours if scenario.traits.minimise else ours - naive


def gain_phrase(scenario: Scenario, foresight: "Foresight") -> str:
    """Such as "12,000 people more (8.1 %)"; empty if there is nothing to compare."""
    better = gain(scenario, foresight)
    if not better or foresight.naive is None:
        return ""
    direction = "more" if (better > 0) != scenario.traits.minimise else "less"
    base = foresight.naive.objective
    share = f" ({percent(abs(better) / base)})" if base > 0 else ""
    return f"{objective_amount(scenario, abs(better))} {direction}{share}"


def foresight_sentence(scenario: Scenario, foresight: "Foresight") -> str:
    wording, naive = scenario.wording, foresight.naive
    promise = f"{wording.naive} {achievement(scenario, foresight.promised)} {wording.unopposed}"
    ours = f"Our plan {achievement(scenario, foresight.foresighted)}"
    if naive is None:
        return f"{promise}, but leaves customers with no site {wording.opposed}. {ours}."
    holds = math.isclose(naive.objective, foresight.promised.objective, rel_tol=1e-9)
    reality = "and the same" if holds else f"but that becomes {objective_amount(scenario, naive.objective)}"
    difference = gain_phrase(scenario, foresight)
    ending = f"{ours}: {difference}." if difference else f"{ours} too."
    return f"{promise}, {reality} {wording.opposed}. {ending}"


def key_figures(scenario: Scenario, result: Result) -> list[Total]:
    """The objective first, then the split of demand and the model's own totals, none of them twice."""
    wording = scenario.wording
    objective = Total(label=wording.objective, value=result.objective, unit=wording.unit)
    split = {
        "Our demand": result.leader_demand,
        "Rival's demand": result.follower_demand,
        "Unserved demand": result.unserved_demand,
    }
    if wording.unit == "demand" and not scenario.traits.minimise:
        del split["Our demand"]
    demands = [
        Total(label=name, value=value, unit="demand") for name, value in split.items() if value is not None
    ]
    return [objective, *demands, *(each for each in result.totals.values() if each.label != objective.label)]


def plain_summary(scenario: Scenario, result: Result) -> list[str]:
    """What to do, what it achieves, the reply, and how sure that is."""
    wording, plan = scenario.wording, result.leader_sites
    action = f"{counted(len(plan), 'site')}: {site_names(scenario, plan)}" if plan else "no site"
    reacts = scenario.traits.rival != "absent"
    sentences = [
        f"{wording.act} {action}.",
        f"This plan {achievement(scenario, result)}{f' {wording.opposed}' if reacts else ''}.",
    ]
    if reacts:
        sentences.append(f"{wording.reply}: {site_names(scenario, result.follower_sites)}.")
    sentences += [
        f"{label}: {site_names(scenario, sites)}." for label, sites in side_groups(scenario, result).items()
    ]
    if (total := float(scenario.market.customers["demand"].sum())) and result.leader_demand is not None:
        ours, theirs, nobodys = (
            percent((part or 0) / total)
            for part in (result.leader_demand, result.follower_demand, result.unserved_demand)
        )
        sentences.append(f"We hold {ours} of the demand, the rival {theirs}, and {nobodys} goes to neither.")
    return [*sentences, f"The plan is {proof(result)}."]


def side_groups(scenario: Scenario, result: Result) -> dict[str, list[str]]:
    """By label, the other site sets worth showing. One that only repeats the trading sites is not."""
    labels = scenario.wording.groups
    network = {each.site for each in result.holdings} if scenario.traits.choice == "network" else None
    return {
        labels[key]: sites for key, sites in result.groups.items() if key in labels and set(sites) != network
    }
