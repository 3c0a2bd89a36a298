"""A calibration, today's market and a robustness check, in the user's words."""

import math
from typing import TYPE_CHECKING

import pandas as pd

from foresite.core.fit import Estimate, Fit, Term
from foresite.core.market import Market, Units
from foresite.core.numbers import amount, counted, number, percent, with_unit

if TYPE_CHECKING:
    from foresite.analysis.robustness import Robustness

Facts = list[tuple[str, str]]

FORMS = {"power": "Power", "exponential": "Exponential"}
_DATA = {"all": "visits to all stores", "ours": "visits to our stores", "sales": "of sales"}
_NOT_TOLD = "The data does not identify it"


def fit_facts(fit: Fit, units: Units) -> Facts:
    """The estimates, then what they rest on."""
    return [*estimate_facts(fit, units), *quality_facts(fit)]


def estimate_facts(fit: Fit, units: Units) -> Facts:
    """For distance and each term: what it does to the visits, and the estimate with its 95 % interval."""
    decay = f"Decay {_with_interval(fit.decay)}{', held' if fit.decay_held else ''}"
    return [
        ("Distance", f"{_distance_effect(fit, units)}. {decay}."),
        *((term.name, _term_text(term, fit)) for term in fit.terms),
    ]


def quality_facts(fit: Fit) -> Facts:
    """The data, the form that suits it, and the error on data that the fit had not seen."""
    where = f"{counted(fit.zones, 'zone')} and {counted(fit.stores, 'store')}"
    explained = ", ".join(f"{form} {percent(max(share, 0))}" for form, share in fit.explained.items())
    better = f". {FORMS[fit.better_form]} decay fits better" if len(fit.explained) > 1 else ""
    facts = [
        ("Fitted to", f"{number(fit.total)} {_DATA[fit.data]}, over {where}."),
        ("Explained", f"Of the variation: {explained}{better}."),
    ]
    if fit.held_out:
        errors = f"{_rough(fit.held_out.error)}, against {_rough(fit.held_out.default_error)} by default"
        facts.append(("Held-out error", f"{errors}. Taking all stores as alike gives 1."))
    return facts


def todays_table(market: Market, stores: pd.DataFrame) -> pd.DataFrame:
    """`todays_market` with names and headings."""
    columns = {
        "Store": stores["site"].map(market.site_labels),
        "Firm": stores["firm"].map({"leader": "Ours", "follower": "Rival's"}),
        "Demand": stores["demand"],
        "Sales": stores.get("sales"),
        "Modelled sales": stores.get("modelled_sales"),
        "Catchment": stores["catchment"],
        with_unit("Reach", "distance", market.units): stores["reach"].round(1),
        "Overlap, %": (100 * stores["overlap"]).round(),
        "Mostly with": stores["shared_with"].map(market.site_labels),
    }
    return pd.DataFrame({name: values for name, values in columns.items() if values is not None})


def survival_sentence(checked: "Robustness") -> str:
    """How often the plan stays best, and the most that it loses."""
    scenario, count = checked.sweep.grid.scenario, len(checked.losses)
    doubt = "" if checked.proven else " Not every draw is proven, so it may lose more."
    if checked.best_in == count:
        return f"No better plan was found in any of {counted(count, 'draw')}.{doubt}"
    loss = amount(checked.largest_loss, scenario.wording.unit, scenario.market.units)
    share = f" ({percent(checked.largest_share)})" if checked.largest_share else ""
    return (
        f"The plan is the best in {checked.best_in} of {counted(count, 'draw')}. "
        f"At worst it loses {loss}{share} against a draw's own best plan.{doubt}"
    )


def _distance_effect(fit: Fit, units: Units) -> str:
    if not (fit.decay_identified or fit.decay_held):
        return _NOT_TOLD
    if fit.decay.value <= 0:
        return "It plays no part"
    if fit.decay_form == "power":
        return f"Twice as far, {percent(2**-fit.decay.value)} of the {_noun(fit)}"
    halving = amount(float(f"{math.log(2) / fit.decay.value:.2g}"), "distance", units)
    return f"Every further {halving} halves the {_noun(fit)}"


def _term_text(term: Term, fit: Fit) -> str:
    if term.low is None:
        return f"{_NOT_TOLD}."
    times = _rough((2 if term.kind == "number" else math.e) ** term.value)
    subject = {"number": "Twice as much", "yes/no": "With it", "category": f"Against {term.baseline}"}
    name = "Exponent" if term.kind == "number" else "Coefficient"
    return f"{subject[term.kind]}, {times} times the {_noun(fit)}. {name} {_with_interval(term)}."


def _with_interval(estimate: Estimate) -> str:
    if estimate.low is None or estimate.high is None:
        return _rough(estimate.value)
    return f"{_rough(estimate.value)} (95 %: {_rough(estimate.low)} to {_rough(estimate.high)})"


def _noun(fit: Fit) -> str:
    return "sales" if fit.data == "sales" else "visits"


def _rough(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"
