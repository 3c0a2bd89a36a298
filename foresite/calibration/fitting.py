"""From a market and its visits or sales to a calibration."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, cast, get_args

import numpy as np

from foresite.calibration.attributes import features_of, site_problem, terms_of, unusable, wanted_values
from foresite.calibration.cautions import fit_cautions, is_identified
from foresite.calibration.diagnostics import Diagnostics, diagnostics_of
from foresite.calibration.estimation import FOLDS, Minimum, fitted, held_out_loss, without_terms
from foresite.calibration.losses import Loss, loss_of
from foresite.calibration.observations import Observations, observed_sales, observed_visits
from foresite.calibration.uncertainty import uncertainty_of
from foresite.core.errors import InputError, Problem, quoted, warn
from foresite.core.fit import DecayForm, Estimate, Fit, HeldOut, Term
from foresite.core.market import Market
from foresite.core.parameters import checked_values
from foresite.core.scenario import Scenario
from foresite.files.choices import Choices
from foresite.files.reading import OnNote
from foresite.files.visits import Visits, read_visits
from solvers.arrays import Floats
from solvers.models.choice.parameters import ChoiceParameters

USUAL_SHARE = 0.8
"""Of the visits, for the suggested radius."""


@dataclass(frozen=True, eq=False)
class Calibration:
    """A fit, and how it compares with the data. Only `fit` ever goes into a scenario."""

    fit: Fit
    diagnostics: Diagnostics = field(repr=False)

    @property
    def decay(self) -> float:
        """Check `fit.decay_identified` and `warnings` before you use it."""
        return self.fit.decay.value

    @property
    def exponents(self) -> dict[str, float]:
        """By attribute; a category has one for each value, such as `brand=Aldi`."""
        return self.fit.exponents

    @property
    def standard_errors(self) -> dict[str, float | None]:
        """Of `decay` and of each exponent. They allow for overdispersion."""
        return self.fit.to_dict()["standard_errors"]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the data cannot tell."""
        return self.fit.warnings

    def radius(self, share: float = USUAL_SHARE) -> float:
        """The least distance that holds this share of the visits, or of the modelled sales."""
        if not 0 < share <= 1:
            raise InputError(Problem(f"The share cannot be {share:g}", "Give it above 0, up to 1 (100 %)."))
        if self.fit.data == "sales" and not (self.fit.decay_identified or self.fit.decay_held):
            cause = "These sales do not identify the decay, so they suggest no radius"
            raise InputError(Problem(cause, "Fit to visits, or hold the decay at a value that you trust."))
        trips = self.diagnostics.trips
        return float(trips.index[np.searchsorted(trips, share * (1 - 1e-12))])

    def to_dict(self) -> dict[str, Any]:
        """The JSON of `foresite calibrate`."""
        return {**self.fit.to_dict(), "by_store": self.diagnostics.by_store.to_dict("records")}


def calibrate(
    market: Market | Scenario,
    visits: Any = None,
    *,
    observed: str | None = None,
    sales: str | None = None,
    attributes: Iterable[str] = (),
    decay_form: str | None = None,
    decay: float | None = None,
    min_distance: float | None = None,
    choices: Choices | None = None,
    on_note: OnNote | None = None,
) -> Calibration:
    """Fit the distance decay, and an exponent for each of these columns of the sites table.

    Give `visits`, a file, frame or list of rows, or `sales`, a column of the sites table. `observed` says
    whether the visits are to `all` stores or to `ours` only; by default they are ours only if they name no
    other. A `decay` is held, not fitted. `decay_form` and `min_distance` default to the scenario's, else to
    the models' own. `choices` and `on_note` are as in `read_market`.
    """
    given = {"decay_form": decay_form, "decay": decay, "min_distance": min_distance}
    if isinstance(market, Scenario):
        own = market.parameters
        given |= {name: own.get(name) for name in ("decay_form", "min_distance") if given[name] is None}
        market = market.market
    settings = cast(ChoiceParameters, checked_values(ChoiceParameters, given, "A fit"))
    seen = _observations(market, visits, observed, sales, choices, on_note)
    terms = terms_of(seen.stores, [attributes] if isinstance(attributes, str) else attributes)
    features = _checked_features(seen, terms, fits_decay=decay is None)

    loss = loss_of(seen, features, settings.decay_form, settings.min_distance)
    minimum = fitted(loss, None if decay is None else settings.decay)
    fit = Fit(
        data=seen.data,
        decay_form=settings.decay_form,
        min_distance=settings.min_distance,
        rate=None if seen.data == "all" else np.exp(minimum.coefficients[-1]),
        zones=len(seen.size),
        stores=int(seen.known.sum()),
        total=seen.values.sum(),
        **_estimates(loss, minimum, terms),
        **_comparisons(loss, minimum, settings),
    )
    warnings = fit_cautions(fit, seen, features, minimum.at_limit)
    diagnostics = diagnostics_of(market, loss, minimum.coefficients)
    return Calibration(fit.model_copy(update={"warnings": warnings}), diagnostics)


def _observations(
    market: Market,
    visits: Any,
    observed: str | None,
    sales: str | None,
    choices: Choices | None,
    on_note: OnNote | None,
) -> Observations:
    if (visits is None) == (sales is None):
        remedy = "Give a table of visits (--visits FILE) or a column of the sites (--sales COLUMN), not both."
        raise InputError(Problem("A fit needs either visits or sales", remedy))
    if observed not in (None, "all", "ours"):
        raise InputError(Problem(f"observed cannot be {quoted(observed)}", "Use all or ours."))
    if sales is not None:
        return observed_sales(market, sales, on_note or warn)
    if not isinstance(visits, Visits):
        visits = read_visits(visits, market, choices).settled_visits(on_note)
    return observed_visits(market, visits, observed, on_note or warn)


def _checked_features(seen: Observations, terms: list[Term], *, fits_decay: bool) -> Floats:
    if lacking := unusable(seen.stores, terms):
        raise InputError(
            *(
                site_problem(
                    stores,
                    name,
                    "The attribute is missing, zero or not usable for an open store",
                    f"Give each {wanted_values(terms, name)}, or leave this attribute out.",
                )
                for name, stores in lacking.items()
            )
        )
    needed = len(terms) + fits_decay + 2
    if seen.data == "sales" and seen.known.sum() < needed:
        cause = (
            f"There are too few stores with sales: {seen.known.sum()}, where this fit needs at least {needed}"
        )
        raise InputError(Problem(cause, "Add sales, or leave attributes out."))
    return features_of(seen.stores, terms)


def _estimates(loss: Loss, minimum: Minimum, terms: list[Term]) -> dict[str, Any]:
    uncertainty = uncertainty_of(loss, minimum)
    units = np.append(loss.decay_unit, np.ones(len(terms)))

    def estimate(at: int) -> dict[str, float]:
        value, error = minimum.coefficients[at], uncertainty.errors[at]
        parts = {"value": value}
        if uncertainty.known[at]:
            parts |= {"standard_error": error, "plain_standard_error": uncertainty.plain_errors[at]}
            parts |= {
                "low": value - uncertainty.quantile * error,
                "high": value + uncertainty.quantile * error,
            }
        return {name: float(each * units[at]) for name, each in parts.items()}

    decay = Estimate(**estimate(0))
    return {
        "decay": decay,
        "decay_held": not minimum.free[0],
        "decay_identified": is_identified(decay),
        "terms": [term.model_copy(update=estimate(at)) for at, term in enumerate(terms, 1)],
        "covariance": (uncertainty.covariance[:-1, :-1] * np.outer(units, units)).tolist(),
    }


def _comparisons(loss: Loss, minimum: Minimum, settings: ChoiceParameters) -> dict[str, Any]:
    """With the other form of decay, and on held-out data with the default settings."""
    seen, defaults = loss.seen, ChoiceParameters()
    sales = seen.values[seen.known] if seen.data == "sales" else None
    alike = loss.at(without_terms(loss, 0.0)).value if sales is None else sales.var() * len(sales) / 2
    alike = max(alike, 1e-12 * loss.scale)
    explained, default_loss = {}, 0.0
    for form in get_args(DecayForm):
        own = form == settings.decay_form
        other = loss if own else loss_of(seen, loss.features, form, settings.min_distance)
        if own or minimum.free[0]:
            explained[form] = 1 - (minimum if own else fitted(other, None)).slope.value / alike
        if form == defaults.decay_form:
            default_loss = other.at(without_terms(other, defaults.decay / other.decay_unit)).value
    if loss.unit_count < max(FOLDS, 2 * minimum.free.sum() if sales is not None else 0):
        return {"explained": explained}
    errors = {"error": held_out_loss(loss, minimum) / alike, "default_error": default_loss / alike}
    return {"explained": explained, "held_out": HeldOut(**errors, folds=FOLDS)}
