"""Which sites make up the network that is attacked."""

import numpy as np

from solvers.algorithms.facility_location.search import NO_NODE_LIMIT
from solvers.arrays import Bools, Ints, sites_of
from solvers.errors import Unsolvable
from solvers.instance import Instance
from solvers.models.fortification.network import any_few
from solvers.models.median.trips import Trips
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
    trips = Trips(instance, any_few(usable, required, facilities), np.full(instance.customer_count, np.inf))
    with run.subproblem(minimise=True).limited(run.remaining * _SHARE_OF_TIME) as phase:
        system = trips.serve_all(sites_of(required), phase)
        proven = (
            not phase.stopped if len(trips.stranded(system)) else trips.shorten(system, NO_NODE_LIMIT, phase)
        )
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
