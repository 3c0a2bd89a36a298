"""What changed from one result to the next."""

from dataclasses import dataclass

from foresite.analysis.worth import advantage, difference
from foresite.result import Result


@dataclass(frozen=True)
class Changes:
    """Sites are ids. A number is after less before, and None if the two results do not measure it alike."""

    gained: list[str]
    lost: list[str]
    rival_gained: list[str]
    rival_lost: list[str]
    objective: float | None
    improvement: float | None
    """The change of the objective, signed so that more is better."""
    leader_demand: float | None


def changes(before: Result, after: Result) -> Changes:
    alike = before.model == after.model
    ours_before, ours_after = before.leader_demand, after.leader_demand
    return Changes(
        gained=missing_from(before.leader_sites, after.leader_sites),
        lost=missing_from(after.leader_sites, before.leader_sites),
        rival_gained=missing_from(before.follower_sites, after.follower_sites),
        rival_lost=missing_from(after.follower_sites, before.follower_sites),
        objective=difference(before.objective, after.objective) if alike else None,
        improvement=advantage(after, before) if alike else None,
        leader_demand=None
        if ours_before is None or ours_after is None
        else difference(ours_before, ours_after),
    )


def missing_from(sites: list[str], others: list[str]) -> list[str]:
    """Those of `others` that `sites` lacks."""
    return [site for site in others if site not in sites]
