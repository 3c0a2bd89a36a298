"""What changed from one answer to the next, in words."""

from foresite.analysis.differences import advantage, missing_from
from foresite.core.numbers import percent
from foresite.core.parameters import parameter_specs
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures.text.settings import worded
from foresite.figures.text.summary import objective_amount, site_names


def changed_inputs(before: Scenario, after: Scenario) -> list[str]:
    """Such as "our budget from 4 to 5"."""
    named = [] if before.market.fingerprint == after.market.fingerprint else ["the market"]
    if before.model != after.model:
        return [*named, f"the situation from “{before.wording.question}”"]
    for name, spec in parameter_specs(after.model).items():
        old, new = before.parameters[name], after.parameters[name]
        if old != new:
            named.append(f"{spec.label} from {worded(spec, old)} to {worded(spec, new)}".lower())
    if (before.pinned, before.banned) != (after.pinned, after.banned):
        named.append("pins and bans")
    if [each for each in before.rules if each.active] != [each for each in after.rules if each.active]:
        named.append("the rules")
    return named


def difference(scenario: Scenario, result: Result, other: Result) -> str:
    """Such as "1,200 people less (3.1 %)"; empty if the two are worth the same."""
    if not advantage(result, other):
        return ""
    step = result.objective - other.objective
    share = f" ({percent(abs(step) / other.objective)})" if other.objective > 0 else ""
    return f"{objective_amount(scenario, abs(step))} {'more' if step > 0 else 'less'}{share}"


def swapped_sites(scenario: Scenario, before: Result, after: Result) -> tuple[str, str]:
    """The names of the sites that now trade for us, and of those that no longer do. Either may be empty."""
    gained = missing_from(before.leader_sites, after.leader_sites) + missing_from(
        after.closed_sites, before.closed_sites
    )
    gone = missing_from(after.leader_sites, before.leader_sites) + missing_from(
        before.closed_sites, after.closed_sites
    )
    gained, lost = (
        [site for site in sites if site in scenario.market.site_labels] for sites in (gained, gone)
    )
    return site_names(scenario, gained) if gained else "", site_names(scenario, lost) if lost else ""
