"""Which sites make up the network that is attacked."""

import numpy as np

from solvers.algorithms.facility_location.problem import Problem, list_starts, statuses
from solvers.algorithms.facility_location.search import NO_NODE_LIMIT, locate
from solvers.arrays import EQUAL_WITHIN, Bools, Ints, sites_of
from solvers.errors import Unsolvable
from solvers.instance import Instance
from solvers.run import Run

_SHARE_OF_TIME = 0.5
_ADD_DISTANCES = "Give each of them a distance to one of our sites"


def choose_system(instance: Instance, facilities: int | None, run: Run) -> Bools:
    """Our open sites; without any, all that we may use, or the optimal p-median among those."""
    trading = instance.leader_open.any()
    usable = instance.leader_open if trading else instance.leader_may
    if not usable.any():
        raise Unsolvable(
            "There is no network to protect, because no site is ours.",
            "Set the firm of some sites to leader or either.",
        )
    if len(cut_off := _out_of_reach(instance, usable)):
        cause = "No site of the network can be reached by {customers}, even with no attack."
        raise Unsolvable(cause, f"{_ADD_DISTANCES}.", customers=cut_off)
    if trading and (facilities is not None or instance.required.any()):
        run.record.notes.append(
            "The network is our open sites, so required sites and the number of facilities play no part."
        )
    return usable if trading or facilities is None else _median(instance, facilities, run)


def _out_of_reach(instance: Instance, system: Bools) -> Ints:
    return np.flatnonzero((instance.demand > 0) & ~np.isfinite(instance.distance[:, system]).any(axis=1))


def _median(instance: Instance, facilities: int, run: Run) -> Bools:
    usable, required = instance.leader_may, instance.required
    if facilities > usable.sum():
        raise Unsolvable(
            f"The network is to have {facilities} facilities, but we may use only {usable.sum()} sites.",
            "Lower the number of facilities, or leave it empty to use every site.",
        )
    if facilities < required.sum():
        raise Unsolvable(
            f"The network is to have {facilities} facilities, fewer than its required sites: {{sites}}.",
            "Raise the number of facilities, or make some of those sites candidates.",
            sites=sites_of(required),
        )
    problem = _median_problem(instance, facilities)
    with run.limited(run.remaining * _SHARE_OF_TIME) as phase:
        system, _, proven = locate(problem, statuses(usable, required), NO_NODE_LIMIT, phase.flag)
    spare = np.flatnonzero(usable & ~system)
    system[spare[: facilities - system.sum()]] = True
    if len(cut_off := _out_of_reach(instance, system)):
        verb = "reaches" if proven else "found in time reaches"
        raise Unsolvable(
            f"No network of {facilities} sites {verb} every customer; the best leaves out {{customers}}.",
            f"{_ADD_DISTANCES}, or raise the number of facilities.",
            customers=cut_off,
        )
    if not proven:
        run.record.provable = False
        run.record.notes.append(
            f"The network is the best choice of {facilities} sites found in time, not a proven p-median."
        )
    return system


def _median_problem(instance: Instance, facilities: int) -> Problem:
    paying = instance.demand > 0
    demand = instance.demand[paying]
    distance = np.where(instance.leader_may, instance.distance[paying], np.inf)
    order = np.argsort(distance, axis=1, kind="stable")
    travel = demand[:, None] * np.take_along_axis(distance, order, axis=1)
    listed = np.isfinite(travel)
    longest = travel.max(axis=1, where=listed, initial=0.0)
    # Leaving out a customer must cost more than any network that leaves out none.
    reaches_all = listed.sum(axis=1) == instance.leader_may.sum()
    left_out = np.where(reaches_all, longest, 2 * longest.sum() or 1.0)
    typical = travel[:, min(travel.shape[1] - 1, 1)]
    return Problem(
        start=list_starts(listed),
        site=order[listed].astype(np.int32),
        value=-travel[listed],
        fallback=-left_out,
        scale=demand,
        price=np.zeros(instance.site_count),
        weight=np.ones(instance.site_count),
        budget=float(facilities),
        slack=EQUAL_WITHIN * float(typical[np.isfinite(typical)].sum()),
    )
