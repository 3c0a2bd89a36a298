"""Utilities, and the shares that follow from them."""

from functools import cached_property

import numpy as np

from solvers.arrays import Bools, Floats, Ints, Sites, mask_of
from solvers.instance import Instance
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
        instance, parameters = self.instance, self.parameters
        out_of_reach = ~instance.in_reach(parameters.radius)
        logs = np.where(out_of_reach, 1.0, instance.distance)
        if parameters.decay_form == "power":
            np.log(np.maximum(logs, parameters.min_distance, out=logs), out=logs)
        logs *= -parameters.decay
        logs += _log(instance.attractiveness)
        if instance.utility is not None:
            np.copyto(logs, _log(instance.utility), where=~np.isnan(instance.utility))
        logs[out_of_reach] = -np.inf
        return logs

    def considered(self, trading: Bools) -> Floats:
        """The log utilities of one firm's trading sites, a column each; −inf beyond the choice limit."""
        logs = self.log_utility[:, trading]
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
        logs = np.take(self.log_utility, sites, axis=1)
        np.subtract(logs, self.log_resistance(reply)[:, None], out=logs, where=np.isfinite(logs))
        return np.exp(np.minimum(logs, _LOG_OVERWHELMING, out=logs), out=logs)

    def outcome(self, plan: Sites, reply: Sites = ()) -> Outcome:
        """Its value is the leader's demand. A site in both `plan` and `reply` trades for both firms."""
        instance = self.instance
        ours, theirs = self._trading(instance.leader_open, plan), self._trading(instance.follower_open, reply)
        logs = np.column_stack([self.considered(ours), self.considered(theirs), self.log_outside])
        peak = logs.max(axis=1, keepdims=True)
        weights = np.exp(logs - np.where(np.isfinite(peak), peak, 0.0))
        # The largest weight is 1 unless the customer has no option at all.
        shares = weights[:, :-1] / np.maximum(weights.sum(axis=1, keepdims=True), 1.0)

        sites = np.concatenate([np.flatnonzero(ours), np.flatnonzero(theirs)])
        our_count = int(ours.sum())
        site_demand = instance.demand @ shares
        favourite = np.column_stack([np.full(len(logs), -np.inf), logs[:, :-1]]).argmax(axis=1)
        return Outcome(
            value=float(site_demand[:our_count].sum()),
            leader_share=shares[:, :our_count].sum(axis=1),
            follower_share=shares[:, our_count:].sum(axis=1),
            served_by=np.concatenate([[-1], sites])[favourite],
            holdings=tuple(
                Holding(int(site), "leader" if column < our_count else "follower", float(site_demand[column]))
                for column, site in enumerate(sites)
            ),
        )

    def _trading(self, already_open: Bools, new: Sites) -> Bools:
        return already_open | mask_of(new, self.instance.site_count)


def _own_or(own: Floats, default: float) -> Floats:
    return np.where(np.isnan(own), default, own)


def _log(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
