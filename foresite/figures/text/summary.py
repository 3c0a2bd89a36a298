"""A result in plain words, shared by the pages, the report and the command line."""

from collections.abc import Sequence
from itertools import accumulate

from foresite.analysis.closures import changes, relocations
from foresite.analysis.differences import advantage
from foresite.analysis.foresight import Foresight
from foresite.analysis.prices import Price
from foresite.core.numbers import amount, counted, number, percent
from foresite.core.result import Result, Total
from foresite.core.rules.spacing import spacing_unit
from foresite.core.scenario import Scenario
from foresite.figures.text.bridge import bridge_sentence, bridge_spans
from foresite.figures.text.claims import price_sentence, proof_sentence

_LONGEST_LIST = 110
"""In characters."""


def objective_amount(scenario: Scenario, value: float) -> str:
    """A value of the objective, with its unit."""
    return amount(value, scenario.wording.unit, scenario.market.units)


def achievement(scenario: Scenario, result: Result) -> str:
    """Completes "This plan …"."""
    value = objective_amount(scenario, result.objective)
    return scenario.wording.achieves.format(value=value if result.exact else f"about {value}")


def sentence_case(text: str) -> str:
    """With a capital first, and the rest untouched."""
    return text[:1].upper() + text[1:]


def site_names(scenario: Scenario, sites: list[str]) -> str:
    """All of them, or as many as fit in a few lines."""
    return _as_many_as_fit([scenario.market.site_labels[site] for site in sites]) or "none"


def _as_many_as_fit(names: list[str]) -> str:
    fitting = sum(length <= _LONGEST_LIST for length in accumulate(len(name) + 2 for name in names))
    shown, between = max(1, fitting), "; " if any("," in name for name in names) else ", "
    if len(names) <= shown + 1:
        return between.join(names)
    return f"{between.join(names[:shown])} and {len(names) - shown:,} more"


def action(scenario: Scenario, result: Result) -> str:
    """Such as "Open 2 sites: Dock, Park. Close 1 store: Mall."."""
    plan, closed = result.leader_sites, result.closed_sites
    sites = f"{counted(len(plan), 'site')}: {site_names(scenario, plan)}" if plan else "no site"
    closing = f" Close {counted(len(closed), 'store')}: {site_names(scenario, closed)}." if closed else ""
    return f"{scenario.wording.act} {sites}.{closing}"


def relocation_names(scenario: Scenario, result: Result) -> str:
    """Such as "Mall to Park (3 km)"; empty if nothing moves."""
    labels, unit = scenario.market.site_labels, spacing_unit(scenario.market)
    moves = [
        f"{labels[move.closed]} to {labels[move.opened]} ({f'{number(move.distance)} {unit}'.rstrip()})"
        for move in relocations(scenario, result)
    ]
    return _as_many_as_fit(moves)


def measure_name(scenario: Scenario) -> str:
    """The objective's name where it is shown both with and without the reply."""
    return "Total travel" if scenario.traits.choice == "network" else scenario.wording.objective


def compared_values(scenario: Scenario, foresight: Foresight) -> list[tuple[str, float]]:
    """What the naive plan promises, and what it, the plan with the shortest trips and ours really get."""
    wording, median = scenario.wording, foresight.median
    naive = "No protection," if scenario.traits.choice == "network" else "Naive plan,"
    return [
        (f"{naive} {wording.unopposed}", foresight.promised.objective),
        (f"{naive} {wording.opposed}", foresight.naive.objective),
        *([(f"Shortest trips, {wording.opposed}", median.objective)] if median else []),
        (f"Our plan, {wording.opposed}", foresight.foresighted.objective),
    ]


def change_phrase(scenario: Scenario, before: Result, after: Result) -> str:
    """Such as "12,000 people more (8.1 %)"; empty if the two are worth the same."""
    if not advantage(after, before):
        return ""
    change = after.objective - before.objective
    share = f" ({percent(abs(change) / before.objective)})" if before.objective > 0 else ""
    return f"{objective_amount(scenario, abs(change))} {'more' if change > 0 else 'less'}{share}"


def is_naive(foresight: Foresight) -> bool:
    """Whether the naive plan opens and closes the same sites as ours."""
    return set(changes(foresight.naive)) == set(changes(foresight.foresighted))


def foresight_sentence(scenario: Scenario, foresight: Foresight) -> str:
    """What ignoring the rival promises and keeps, and what our plan gains on the better way to do so."""
    wording, naive, median = scenario.wording, foresight.naive, foresight.median
    promise = f"{wording.naive} {achievement(scenario, foresight.promised)} {wording.unopposed}"
    reality = "and the same"
    if advantage(naive, foresight.promised):
        reality = f"but {'' if naive.exact else 'about '}{objective_amount(scenario, naive.objective)}"
    sentences, against = [f"{promise}, {reality} {wording.opposed}."], ""
    if is_naive(foresight) and foresight.baseline is naive:
        sentences[0] += " Looking ahead picks the same sites."
        if median and advantage(naive, median):
            sentences.append(f"The plan with the shortest trips {achievement(scenario, median)}.")
        return " ".join(sentences)
    if median and set(changes(median)) == set(changes(naive)):
        sentences.append("It is also the plan with the shortest trips.")
    elif median:
        sentences.append(f"The plan with the shortest trips {achievement(scenario, median)}.")
        against = "the better of the two"
    ours = f"Our plan {achievement(scenario, foresight.foresighted)}"
    if difference := change_phrase(scenario, foresight.baseline, foresight.foresighted):
        return " ".join([*sentences, f"{ours}: {difference}{f' than {against}' if against else ''}."])
    return " ".join([*sentences, f"{ours}{f': the same as {against}' if against else ' too'}."])


def key_figures(scenario: Scenario, result: Result) -> list[Total]:
    """The objective first, then the split of demand and the model's own totals, none of them twice."""
    wording = scenario.wording
    objective = Total(label=wording.objective, value=result.objective, unit=wording.unit)
    split = {
        "Our demand": result.leader_demand,
        "Our demand today": result.leader_demand_today or None,
        "Rival's demand": result.follower_demand,
        "Unserved demand": result.unserved_demand,
    }
    if wording.unit == "demand" and not scenario.traits.minimise:
        del split["Our demand"]
    if scenario.ignores_rival:
        split = {"Demand in reach": result.leader_demand, "Demand out of reach": result.unserved_demand}
    demands = [
        Total(label=name, value=value, unit="demand") for name, value in split.items() if value is not None
    ]
    return [objective, *demands, *(each for each in result.totals.values() if each.label != objective.label)]


def plain_summary(scenario: Scenario, result: Result, prices: Sequence[Price] = ()) -> list[str]:
    """What to do, what it achieves, the reply, how sure that is, and what the restrictions cost."""
    wording, reacts = scenario.wording, scenario.traits.rival != "absent"
    sentences = [
        action(scenario, result),
        f"This plan {achievement(scenario, result)}{f' {wording.opposed}' if reacts else ''}.",
    ]
    if result.leader_demand_today and (spans := bridge_spans(scenario, result)):
        sentences.append(bridge_sentence(scenario, spans))
    if moves := relocation_names(scenario, result):
        sentences.append(f"Relocations: {moves}.")
    if reacts:
        sentences.append(f"{wording.reply}: {site_names(scenario, result.follower_sites)}.")
    sentences += [
        f"{label}: {site_names(scenario, sites)}." for label, sites in side_groups(scenario, result).items()
    ]
    total = float(scenario.market.customers["demand"].sum())
    if scenario.ignores_rival:
        sentences.append("The rival plays no part.")
    elif total and result.leader_demand is not None:
        ours, theirs, nobodys = (
            percent((part or 0) / total)
            for part in (result.leader_demand, result.follower_demand, result.unserved_demand)
        )
        sentences.append(f"We hold {ours} of the demand, the rival {theirs}, and {nobodys} goes to neither.")
    return [
        *sentences,
        proof_sentence(scenario, result),
        *(price_sentence(scenario, each) for each in prices),
    ]


def side_groups(scenario: Scenario, result: Result) -> dict[str, list[str]]:
    """By label, the other site sets worth showing. One that only repeats the trading sites is not."""
    labels = scenario.wording.groups
    network = {each.site for each in result.holdings} if scenario.traits.choice == "network" else None
    return {
        labels[key]: sites for key, sites in result.groups.items() if key in labels and set(sites) != network
    }
