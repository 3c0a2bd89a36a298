"""A market, a model and its parameters: everything that decides the answer."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from foresite.core.document import document_of, parts_of
from foresite.core.errors import InputError, Problem
from foresite.core.market import Market
from foresite.core.parameters import carried_over, checked_parameters, model_type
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
    """Ids of sites that the plan must hold, to see what that wish costs."""
    banned: Sequence[str] = ()
    """Ids of sites that the plan may not hold. The rival still may."""
    name: str = ""
    notes: str = ""
    """Where the data comes from, and what is assumed."""

    def __post_init__(self) -> None:
        values = checked_parameters(self.model, self.parameters).model_dump()
        object.__setattr__(self, "parameters", _FrozenParameters(values))
        for wish in ("pinned", "banned"):
            rows = self.market.site_rows(getattr(self, wish))
            object.__setattr__(self, wish, tuple(self.market.site_ids[row] for row in rows))
        if both := tuple(site for site in self.pinned if site in self.banned):
            raise InputError(Problem("A site is both pinned and banned", "Drop one wish.", values=both))

    @classmethod
    def suggested(
        cls, market: Market, model: str = DEFAULT_MODEL, *, name: str = "", notes: str = ""
    ) -> "Scenario":
        """With parameters that suit the market's scale."""
        point = [{"x": 0, "y": 0}]
        sample = Market(point, point) if market.is_empty else market
        return cls(market, model, model_type(model).suggest(sample.instance), name=name, notes=notes)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Scenario":
        """From a scenario file's content. Tables are lists of rows or frames, never paths."""
        return cls(**parts_of(document))

    def to_dict(self) -> dict[str, Any]:
        """The content of a self-contained scenario file."""
        return document_of(**{name: getattr(self, name) for name in self.__dataclass_fields__})

    def with_parameters(self, **changes: Any) -> "Scenario":
        return replace(self, parameters={**self.parameters, **changes})

    def with_model(self, model: str, **parameters: Any) -> "Scenario":
        """Parameters that both models have carry over, unless they were left at the old model's default."""
        kept = carried_over(self.model, model, self.parameters)
        return replace(self, model=model, parameters={**kept, **parameters})

    def with_market(self, market: Market) -> "Scenario":
        """Pins and bans of sites that are gone go with them."""
        pinned, banned = (
            [site for site in wish if site in market.site_ids] for wish in (self.pinned, self.banned)
        )
        return replace(self, market=market, pinned=pinned, banned=banned)

    def replace(self, **changes: Any) -> "Scenario":
        return replace(self, **changes)

    @property
    def wording(self) -> Wording:
        return model_type(self.model).wording

    @property
    def traits(self) -> Traits:
        return model_type(self.model).traits

    @cached_property
    def fingerprint(self) -> str:
        """Equal for scenarios with the same answer, whatever their name and notes."""
        facts = [self.market.fingerprint, self.model, self.parameters, self.pinned, self.banned]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]

    def game(self) -> Game[Any]:
        """The model on this market's arrays. Internal."""
        market = self.market
        if market.is_empty:
            lacking = "customers" if market.customers.empty else "sites"
            raise InputError(Problem(f"The market has no {lacking}", "Add some before solving."))
        count = len(market.site_ids)
        wishes: dict[str, Any] = {
            wish: mask_of(market.site_rows(getattr(self, wish)), count) for wish in ("pinned", "banned")
        }
        parameters = checked_parameters(self.model, self.parameters)
        return model_type(self.model)(replace(market.instance, **wishes), parameters)
