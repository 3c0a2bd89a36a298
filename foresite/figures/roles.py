"""The part that each site plays, with its name and its mark on the map."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from foresite.analysis.closures import closable_stores
from foresite.core.result import Result
from foresite.core.scenario import Scenario
from foresite.figures import theme
from foresite.figures.picture import Style
from solvers.arrays import Bools, mask_of

CLOSED = "Stores we close"


@dataclass(frozen=True, eq=False)
class Role:
    """The sites that play one part, and how they are drawn."""

    key: str
    label: str
    style: Style
    size: float
    sites: Bools
    trading: bool = False
    """Whether it trades, or did until the plan closed it. Such a site is always shown and named."""

    @property
    def singular(self) -> str:
        """The label, said of one site."""
        return re.sub(r"([Ss]ite|[Ss]tore|andidate)s\b", r"\1", self.label, count=1)


def solid(symbol: str, colour: str) -> Style:
    """A filled mark with a white edge."""
    return Style(fill=colour, line=theme.PAPER, width=1.8, symbol=symbol)


def hollow(symbol: str, colour: str, width: float = 2.6) -> Style:
    """An outlined mark."""
    return Style(fill=theme.PAPER, line=colour, width=width, symbol=symbol)


def site_mask(scenario: Scenario, ids: Sequence[str]) -> Bools:
    """One entry a site: whether `ids` names it."""
    return mask_of(scenario.market.site_rows(ids), len(scenario.market.site_ids))


def site_roles(scenario: Scenario, result: Result | None) -> list[Role]:
    """In drawing order. The shape tells the firm, and a solid mark is a new site.

    Every site has one role, or two where both firms opened it or the rival moved into a closed store.
    """
    firm, status = (scenario.market.sites[column].to_numpy(dtype=object) for column in ("firm", "status"))
    our_mark, their_mark = ("diamond", theme.LEADER), ("triangle-up", theme.FOLLOWER)
    wording, network = scenario.wording, scenario.traits.choice == "network"
    plan = status == "required" if result is None else site_mask(scenario, result.leader_sites)
    reply = site_mask(scenario, [] if result is None else result.follower_sites)
    closed = site_mask(scenario, [] if result is None else result.closed_sites)
    closable = site_mask(scenario, closable_stores(scenario))
    ours = ((firm == "leader") & (status == "open")) | ((status == "closable") & ~closable)
    kept_label, closable_label = (
        "Our open sites",
        "Stores we may close" if result is None else "Stores we keep",
    )
    if network and result is not None:
        ours = site_mask(scenario, [each.site for each in result.holdings])
        kept_label = "Surviving sites" if reply.any() else "Unprotected sites"
    theirs = (firm == "follower") & (status == "open")
    plan_label = "Required sites" if result is None else wording.plan
    reply_style = solid("x", theme.FOLLOWER) if network else solid(*their_mark)
    trading = [
        Role("rival-open", "Rival's open sites", hollow(*their_mark), 16, theirs, trading=True),
        Role("closed", CLOSED, hollow("x", theme.CLOSURE, 2), 17, closed, trading=True),
        Role("reply", wording.reply, reply_style, 17 if network else 23, reply, trading=True),
        Role("open", kept_label, hollow(*our_mark), 12, ours & ~plan & ~reply, trading=True),
        Role(
            "closable", closable_label, hollow("diamond", theme.CLOSURE), 12, closable & ~closed, trading=True
        ),
        Role("plan", plan_label, solid(*our_mark), 17, plan, trading=True),
    ]
    excluded = status == "excluded"
    free = ~(plan | reply | ours | theirs | closable | excluded)
    idle = [
        Role("excluded", "Excluded sites", hollow("square", theme.BORDER, 1), 6, excluded),
        Role("candidates", "Candidates", hollow("square", theme.MUTED, 1.2), 7, free & (firm == "either")),
        Role("our-candidates", "Our candidates", hollow(*our_mark, 1), 6, free & (firm == "leader")),
        Role(
            "rival-candidates", "Rival's candidates", hollow(*their_mark, 1), 7, free & (firm == "follower")
        ),
    ]
    return [role for role in (*idle, *trading) if role.sites.any()]


def role_labels(scenario: Scenario, result: Result | None) -> list[str]:
    """One entry a site."""
    roles = site_roles(scenario, result)
    rows = range(len(scenario.market.site_ids))
    return [", ".join(role.singular for role in roles if role.sites[row]) for row in rows]
