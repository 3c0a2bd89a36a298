"""The nearest-site rule, applied directly. It shares nothing with the methods that it checks."""

from typing import Literal

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, widened
from solvers.instance import Instance
from solvers.parameters import FollowerBudget, LeaderBudget, Parameters, Radius, Ties
from solvers.solution import Holding, Outcome, Total


class NearestParameters(Parameters):
    """What every nearest-site model asks for."""

    leader_budget: LeaderBudget
    follower_budget: FollowerBudget
    radius: Radius = None
    ties: Ties = "follower"


def nearest_outcome(instance: Instance, parameters: NearestParameters, plan: Sites, reply: Sites) -> Outcome:
    """Who gets each customer. The value is the leader's demand; a reply loses the sites of the plan."""
    planned = mask_of(plan, instance.site_count)
    ours = planned | instance.leader_open
    theirs = (mask_of(reply, instance.site_count) & ~planned) | instance.follower_open

    def nearest(trading: Bools) -> tuple[Ints, Floats]:
        pairs = instance.pairs(instance.reach(parameters.radius), trading)
        return pairs.first_least(pairs.distance)

    our_site, our_distance = nearest(ours)
    their_site, their_distance = nearest(theirs)

    def won_against(rival_distance: Floats) -> Bools:
        if parameters.ties == "leader":
            return (our_site >= 0) & (our_distance <= widened(rival_distance))
        return widened(our_distance) < rival_distance

    won = won_against(their_distance)
    stolen = won_against(nearest(instance.follower_open)[1]) & ~won
    served_by = np.where(won, our_site, their_site)
    served = served_by >= 0
    site_demand = np.bincount(served_by[served], instance.demand[served], instance.site_count)

    def holdings(firm: Literal["leader", "follower"], trading: Bools) -> tuple[Holding, ...]:
        return tuple(Holding(int(site), firm, float(site_demand[site])) for site in np.flatnonzero(trading))

    return Outcome(
        value=float(instance.demand[won].sum()),
        leader_share=won.astype(np.float64),
        follower_share=(served & ~won).astype(np.float64),
        served_by=served_by,
        holdings=holdings("leader", ours) + holdings("follower", theirs),
        totals=(
            Total("stolen_demand", "Taken by the reply", float(instance.demand[stolen].sum()), "demand"),
        ),
    )
