"""Utilities, and the shares that follow from them."""

from functools import cached_property
from typing import Literal

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of, sites_of
from solvers.instance import Instance, Pairs
from solvers.models.choice.parameters import ChoiceParameters
from solvers.solution import Holding, Outcome

_LOG_OVERWHELMING = 40.0
"""At odds of e^40 a share rounds to 1, so greater odds need not be told apart."""


class SplitDemand:
    """Utilities are held as logarithms: exp(−2 · 5,000 m) is no float, yet it beats exp(−2 · 6,000 m)."""

    def __init__(self, instance: Instance, parameters: ChoiceParameters) -> None:
        self.instance = instance
        self.parameters = parameters

    @cached_property
    def limit(self) -> Ints:
        """How many sites of each firm a customer considers; the number of sites if it has no limit."""
        limit = _own_or(self.instance.choice_limit, self.parameters.choice_limit or np.inf)
        return np.minimum(limit, self.instance.site_count).astype(np.int64)

    @cached_property
    def log_outside(self) -> Floats:
        return _log(_own_or(self.instance.outside_utility, self.parameters.outside_utility))

    @cached_property
    def log_utility(self) -> Floats:
        """Customers by sites; −inf where a site is out of reach or has no appeal."""
        instance = self.instance
        distance = np.where(instance.in_reach(self.parameters.radius), instance.distance, np.inf)
        return self._log_utility(
            Pairs(np.broadcast_to(np.arange(instance.site_count), distance.shape), distance)
        )

    def pairs(self, among: Bools) -> Pairs:
        """Those in reach."""
        return self.instance.pairs(self.instance.reach(self.parameters.radius), among)

    def _log_utility(self, pairs: Pairs) -> Floats:
        """Uses up the pairs' distances."""
        instance, parameters, logs = self.instance, self.parameters, pairs.distance
        out_of_reach = np.isinf(logs)
        logs[out_of_reach] = 1.0
        if parameters.decay_form == "power":
            np.log(np.maximum(logs, parameters.min_distance, out=logs), out=logs)
        logs *= -parameters.decay
        logs += _log(instance.attractiveness)[pairs.site]
        if instance.utility is not None:
            np.copyto(logs, _log(given := pairs.of(instance.utility)), where=~np.isnan(given))
        logs[out_of_reach] = -np.inf
        return logs

    def considered(self, trading: Bools) -> Floats:
        """The log utilities of one firm's trading sites, as in `pairs`; −inf beyond the choice limit."""
        return self._considered(self.pairs(trading))

    def _considered(self, pairs: Pairs) -> Floats:
        logs = self._log_utility(pairs)
        order = np.argsort(-logs, axis=1, kind="stable")
        beyond = np.empty(logs.shape, dtype=np.bool_)
        np.put_along_axis(beyond, order, np.arange(logs.shape[1]) >= self.limit[:, None], axis=1)
        logs[beyond] = -np.inf
        return logs

    def log_resistance(self, reply: Sites = ()) -> Floats:
        """log(V + u0): all that competes with the leader for each customer."""
        rival = self.considered(self._trading(self.instance.follower_open, reply))
        return np.logaddexp.reduce(np.column_stack([self.log_outside, rival]), axis=1)

    def odds(self, sites: Ints, reply: Sites = ()) -> Floats:
        """u / (V + u0), customers by `sites`, always finite. Odds summing to z win z / (1 + z)."""
        return self._odds(np.take(self.log_utility, sites, axis=1), reply)

    def odds_in_reach(self, among: Bools) -> tuple[Ints, Floats]:
        """The sites of `pairs`, and their odds."""
        pairs = self.pairs(among)
        return pairs.site, self._odds(self._log_utility(pairs), ())

    def _odds(self, logs: Floats, reply: Sites) -> Floats:
        np.subtract(logs, self.log_resistance(reply)[:, None], out=logs, where=np.isfinite(logs))
        return np.exp(np.minimum(logs, _LOG_OVERWHELMING, out=logs), out=logs)

    def outcome(self, plan: Sites, reply: Sites = ()) -> Outcome:
        """Its value is the leader's demand. A site in both `plan` and `reply` trades for both firms."""
        instance = self.instance
        ours, theirs = self._trading(instance.leader_open, plan), self._trading(instance.follower_open, reply)
        our_pairs, their_pairs = self.pairs(ours), self.pairs(theirs)
        logs = np.column_stack([self._considered(our_pairs), self._considered(their_pairs), self.log_outside])
        peak = logs.max(axis=1, keepdims=True)
        weights = np.exp(logs - np.where(np.isfinite(peak), peak, 0.0))
        # The largest weight is 1 unless the customer has no option at all.
        shares = weights[:, :-1] / np.maximum(weights.sum(axis=1, keepdims=True), 1.0)

        our_shares, their_shares = np.hsplit(shares, [our_pairs.site.shape[1]])
        firms: dict[Literal["leader", "follower"], tuple[Bools, Floats]] = {
            "leader": (ours, self.by_site(our_pairs.site, our_shares, instance.demand)),
            "follower": (theirs, self.by_site(their_pairs.site, their_shares, instance.demand)),
        }
        both = Pairs(np.hstack([our_pairs.site, their_pairs.site]), -logs[:, :-1])
        return Outcome(
            value=float(firms["leader"][1].sum()),
            leader_share=our_shares.sum(axis=1),
            follower_share=their_shares.sum(axis=1),
            served_by=both.first_least(both.distance)[0],
            holdings=tuple(
                Holding(site, firm, float(won[site]))
                for firm, (trading, won) in firms.items()
                for site in sites_of(trading)
            ),
        )

    def by_site(self, site: Ints, shares: Floats, weight: Floats) -> Floats:
        """Each site's sum over its pairs of the share times the customer's weight."""
        won = shares * weight[:, None]
        return np.bincount(site.ravel(), won.ravel(), self.instance.site_count).astype(np.float64)

    def _trading(self, already_open: Bools, new: Sites) -> Bools:
        return already_open | mask_of(new, self.instance.site_count)


def _own_or(own: Floats, default: float) -> Floats:
    return np.where(np.isnan(own), default, own)


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
