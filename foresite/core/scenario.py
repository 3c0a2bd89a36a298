"""A market, a model and its parameters: everything that decides the answer."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from foresite.core import limits
from foresite.core.document import document_of, parts_of
from foresite.core.errors import InputError, Problem
from foresite.core.fit import Fit, checked_fit
from foresite.core.market import Market
from foresite.core.parameters import carried_over, checked_parameters, model_type
from foresite.core.rules import Rule, checked_rules
from foresite.core.rules.compiling import rows_by_rule
from solvers.algorithms.rows import Rows, stacked
from solvers.arrays import mask_of
from solvers.game import Game, Traits, Wording

DEFAULT_MODEL = "worst-case"


class _FrozenParameters(dict[str, Any]):
    def _refuse(self, *_arguments: Any, **_named: Any) -> Any:
        raise TypeError("A scenario never changes: use scenario.with_parameters(...).")

    __setitem__ = __delitem__ = __ior__ = update = pop = popitem = clear = setdefault = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True)
class Scenario:
    """Checked when built; afterwards `parameters` holds every parameter of the model, defaults too."""

    market: Market
    model: str = DEFAULT_MODEL
    parameters: Mapping[str, Any] = field(default_factory=dict, hash=False)
    pinned: Sequence[str] = ()
    """Ids of sites that the plan must hold, to see what that costs. A pinned closable store stays."""
    banned: Sequence[str] = ()
    """Ids of sites that the plan may not hold. The rival still may."""
    name: str = ""
    notes: str = ""
    """Where the data comes from, and what is assumed."""
    rules: Sequence[Rule] = ()
    """Conditions on our plan: `Spacing`, `Limit` and `Closures`, or their form in a scenario file."""
    calibration: Fit | None = field(default=None, hash=False)
    """The summary of the fit that was applied. It tells where values came from, and changes no answer."""

    def __post_init__(self) -> None:
        values = checked_parameters(self.model, self.parameters).model_dump()
        object.__setattr__(self, "parameters", _FrozenParameters(values))
        object.__setattr__(self, "rules", checked_rules(self.rules))
        object.__setattr__(self, "calibration", checked_fit(self.calibration))
        if (budget := values.get("leader_budget") or 0) < 0 and not self.market.has_closable_stores:
            cause = f"leader_budget cannot be '{budget:g}': no plan saves money, since no store is closable"
            raise InputError(Problem(cause, "Use a number from 0, or mark stores as closable."))
        for kind in ("pinned", "banned"):
            rows = self.market.site_rows(getattr(self, kind))
            object.__setattr__(self, kind, tuple(self.market.site_ids[row] for row in rows))
        if both := tuple(site for site in self.pinned if site in self.banned):
            raise InputError(
                Problem("A site is both pinned and banned", "Drop the pin or the ban.", values=both)
            )

    @classmethod
    def suggested(
        cls, market: Market, model: str = DEFAULT_MODEL, *, name: str = "", notes: str = ""
    ) -> "Scenario":
        """With parameters that suit the market's scale."""
        point = [{"x": 0, "y": 0}]
        sample = Market(point, point) if market.is_empty else market
        if (pairs := len(sample.customers) * len(sample.site_ids)) > limits.PAIRS:
            stride = 1 + 10 * pairs // limits.PAIRS
            some = sample.customers.iloc[::stride]
            sample = sample.replace(customers=some.assign(demand=some["demand"] * stride))
        return cls(market, model, model_type(model).suggest(sample.instance), name=name, notes=notes)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Scenario":
        """From a scenario file's content. Tables are lists of rows or frames, never paths."""
        return cls(**parts_of(document))

    def to_dict(self) -> dict[str, Any]:
        """The content of a self-contained scenario file."""
        return document_of(self.market, **self.without_market())

    def without_market(self) -> dict[str, Any]:
        """The small part, as JSON values: `Scenario(market, **this)` is the scenario again."""
        parts = {name: getattr(self, name) for name in self.__dataclass_fields__ if name != "market"}
        if fit := parts.pop("calibration"):
            parts["calibration"] = fit.model_dump(mode="json")
        return {**parts, "rules": [rule.to_dict() for rule in self.rules]}

    def with_rules(self, *rules: Rule | Mapping[str, Any]) -> "Scenario":
        """With these rules in place of its own, checked against the sites at once."""
        ruled = replace(self, rules=checked_rules(rules))
        rows_by_rule(ruled.rules, self.market)
        return ruled

    def with_parameters(self, **changes: Any) -> "Scenario":
        """With other values for some of the model's parameters."""
        return replace(self, parameters={**self.parameters, **changes})

    def with_model(self, model: str, **parameters: Any) -> "Scenario":
        """Parameters that both models have carry over, unless they were left at the old model's default."""
        kept = carried_over(self.model, model, self.parameters)
        return replace(self, model=model, parameters={**kept, **parameters})

    def with_market(self, market: Market) -> "Scenario":
        """Pins and bans of sites that are gone go with them."""
        pinned, banned = (
            [site for site in sites if site in market.site_ids] for sites in (self.pinned, self.banned)
        )
        return replace(self, market=market, pinned=pinned, banned=banned)

    def replace(self, **changes: Any) -> "Scenario":
        """A copy with other fields."""
        return replace(self, **changes)

    @property
    def wording(self) -> Wording:
        """The model in the user's words."""
        return model_type(self.model).wording

    @property
    def traits(self) -> Traits:
        """What kind of model it is."""
        return model_type(self.model).traits

    @property
    def takes_rules(self) -> bool:
        """Rules and closures shape which sites trade, so they play no part in protecting a network."""
        return self.traits.choice != "network"

    @property
    def ignores_rival(self) -> bool:
        """Whether even the rival's open stores play no part, so that no demand is won or lost."""
        return self.traits.rival == "absent" and self.traits.minimise

    @cached_property
    def rule_rows(self) -> dict[int, Rows]:
        """The rows of each rule in force, by its index. Internal."""
        return rows_by_rule(self.rules, self.market) if self.takes_rules else {}

    @cached_property
    def fingerprint(self) -> str:
        """Equal for scenarios with the same answer, whatever their name and notes."""
        facts = [self.market.fingerprint, self.model, self.parameters, self.pinned, self.banned]
        facts += [rule.to_dict() for rule in self.rules if rule.active]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]

    def game(self) -> Game[Any]:
        """The model on this market's arrays. Internal."""
        market = self.market
        if market.is_empty:
            lacking = "customers" if market.customers.empty else "sites"
            raise InputError(Problem(f"The market has no {lacking}", "Add some before solving."))
        count = len(market.site_ids)
        pinned, banned = (mask_of(market.site_rows(sites), count) for sites in (self.pinned, self.banned))
        instance = market.instance if self.takes_rules else market.instance.without_closures()
        instance = replace(instance, pinned=pinned, banned=banned, rules=stacked(self.rule_rows.values()))
        return model_type(self.model)(instance, checked_parameters(self.model, self.parameters))
