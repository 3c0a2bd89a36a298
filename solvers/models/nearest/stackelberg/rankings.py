"""Each customer's order of both firms' candidates, as columns of a high-point master."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from solvers.arrays import Bools, Floats, Ints
from solvers.engines.high_point import HighPoint, Place
from solvers.models.nearest.preferences import Preferences
from solvers.run import Run

OURS, THEIRS, NOBODYS = range(3)


class Rankings(NamedTuple):
    """Ranking j has the entries from `start[j]` to `start[j + 1]`, the nearest first: one a firm and site."""

    demand: Floats
    default: Ints
    """Whose the customers are if none of their candidates opens."""
    start: Ints
    ranking: Ints
    """This and the next four are by entry."""
    binary: Ints
    rivals: Bools
    share: Ints
    served: Ints
    site_start: Ints
    """The rival's site i has the entries `site_entries[site_start[i]:site_start[i + 1]]`."""
    site_entries: Ints
    ours: Ints
    """By site, each firm's binary. That of a site which the firm cannot open is fixed at 0."""
    theirs: Ints
    always: int
    """The column that is fixed at 1. Every binary comes before it."""


def rankings_of(
    preferences: Preferences, ours: Ints, theirs: Ints, high_point: HighPoint, unit: float, run: Run
) -> Rankings:
    """Adds the shares to the master. `ours` and `theirs` are the sites' binaries, or -1."""
    alike: dict[tuple[int, tuple[Place, ...]], float] = defaultdict(float)
    for customer, demand in enumerate(preferences.demand.tolist()):
        default = (
            OURS if preferences.held[customer] else THEIRS if preferences.rival_held[customer] else NOBODYS
        )
        alike[default, _places(preferences, customer, default, ours, theirs)] += demand / unit
    entries = []
    for ranking, (_, places) in enumerate(alike):
        run.check()
        for (our, their), shares in zip(places, high_point.shares(places), strict=True):
            both = ((our, 0, shares.ours), (their, 1, shares.theirs))
            entries += [(ranking, *each, shares.served) for each in both if each[0] >= 0]
    owner, binary, rivals, share, served = np.array(entries, np.int64).reshape(-1, 5).T.copy()
    by_site = [np.flatnonzero(binary == column) for column in theirs]
    return Rankings(
        demand=np.array(list(alike.values())),
        default=np.array([default for default, _ in alike], np.int64),
        start=np.searchsorted(owner, np.arange(len(alike) + 1)),
        ranking=owner,
        binary=binary,
        rivals=rivals > 0,
        share=share,
        served=served,
        site_start=np.cumsum([0, *map(len, by_site)]),
        site_entries=np.concatenate(by_site),
        ours=np.where(ours < 0, high_point.never, ours),
        theirs=np.where(theirs < 0, high_point.never, theirs),
        always=high_point.always,
    )


def _places(
    preferences: Preferences, customer: int, default: int, ours: Ints, theirs: Ints
) -> tuple[Place, ...]:
    """Both firms at one site share a place, unless a tie puts another site between them."""
    our_sites = preferences.leader_order[customer, : preferences.leader_count[customer]].tolist()
    ranked = [(place + 0.5, site, OURS) for place, site in enumerate(our_sites) if ours[site] >= 0]
    ranked += [
        (preferences.beaten_by[customer, rank], preferences.follower_order[customer, rank], THEIRS)
        for rank in range(preferences.follower_count[customer])
    ]
    ranked.sort(key=lambda each: each[0])
    places: list[Place] = []
    previous = -1
    for _, site, firm in ranked:
        if site == previous:
            places[-1] = int(ours[site]), int(theirs[site])
        else:
            places.append((int(ours[site]), -1) if firm == OURS else (-1, int(theirs[site])))
        previous = site
    # The last places change nothing if only the firm that has the customer anyway can take them.
    while places and default != NOBODYS and places[-1][1 - default] < 0:
        places.pop()
    return tuple(places)
