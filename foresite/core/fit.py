"""What a calibration found. It holds no customer's rows, so a scenario may keep it."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from foresite.core.errors import InputError, Problem

Data = Literal["all", "ours", "sales"]
"""Visits to all stores, visits to ours only, or sales a store."""
DecayForm = Literal["power", "exponential"]


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Estimate(_Value):
    """One fitted number with its 95 % interval. The errors are None where the data says nothing of it."""

    value: float
    standard_error: float | None = None
    """Allows for data that scatter more than the model expects."""
    plain_standard_error: float | None = None
    """The textbook's, which does not."""
    low: float | None = None
    high: float | None = None


class Term(Estimate):
    """The exponent of a store attribute. For one value of a category, the logarithm of its factor."""

    attribute: str
    kind: Literal["number", "yes/no", "category"] = "number"
    level: str = ""
    """The category's value."""
    baseline: str = ""
    """The value that it is compared with."""

    @property
    def name(self) -> str:
        """Such as `sales_area` or `brand=Aldi`."""
        return f"{self.attribute}={self.level}" if self.kind == "category" else self.attribute


class HeldOut(_Value):
    """Errors on zones or stores that the fit had not seen. 1 is the error of taking all stores as alike."""

    error: float
    default_error: float
    """That of the default decay, with no attributes."""
    folds: int


class Fit(_Value):
    """The summary of a calibration."""

    data: Data
    decay_form: DecayForm
    min_distance: float
    decay: Estimate
    decay_held: bool = False
    """Whether the decay was the user's own, and not fitted."""
    decay_identified: bool
    terms: tuple[Term, ...] = ()
    covariance: tuple[tuple[float, ...], ...]
    """Of the decay and the terms, in that order; zero for one that is held or not known."""
    rate: float | None = None
    """Visits or sales for each unit of demand. A survey needs none."""
    explained: dict[DecayForm, float]
    """By form, the share of the deviance that the fit explains; for sales, R²."""
    held_out: HeldOut | None = None
    zones: int
    stores: int
    """Those whose visits or sales are known."""
    total: float
    """Of the visits or sales."""
    warnings: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _require_matching_parts(self) -> "Fit":
        size = 1 + len(self.terms)
        if [len(row) for row in self.covariance] != [size] * size or self.decay_form not in self.explained:
            raise ValueError("The fit's parts do not belong together")
        return self

    @property
    def exponents(self) -> dict[str, float]:
        """By the term's name."""
        return {term.name: term.value for term in self.terms}

    @property
    def attributes(self) -> list[str]:
        """The columns of the sites table that the fit uses."""
        return list(dict.fromkeys(term.attribute for term in self.terms))

    @property
    def better_form(self) -> DecayForm:
        """The form of decay that fits the data more closely."""
        return max(self.explained, key=lambda form: (self.explained[form], form == self.decay_form))

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `foresite calibrate`."""
        named: dict[str, Estimate] = {**{term.name: term for term in self.terms}, "decay": self.decay}
        return {
            "decay": self.decay.value,
            "exponents": self.exponents,
            "standard_errors": {name: each.standard_error for name, each in named.items()},
            "plain_standard_errors": {name: each.plain_standard_error for name, each in named.items()},
            "intervals": {name: [each.low, each.high] for name, each in named.items()},
            "baselines": {term.attribute: term.baseline for term in self.terms if term.kind == "category"},
            "better_form": self.better_form,
            **self.model_dump(mode="json", exclude={"decay", "terms", "covariance"}),
        }


def checked_fit(given: Any) -> Fit | None:
    """From a scenario file's key `calibration`."""
    try:
        return None if given is None else Fit.model_validate(given)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ("calibration", *fault["loc"])))
        remedy = "Delete the key calibration, or apply the fit again."
        raise InputError(Problem(f"{place} is not as a fit leaves it: {fault['msg']}", remedy)) from None
