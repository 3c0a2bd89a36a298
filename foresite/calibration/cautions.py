"""What the data cannot tell, in the user's words."""

from collections.abc import Iterator

import numpy as np

from foresite.calibration.observations import Observations
from foresite.core.errors import listed, quoted
from foresite.core.fit import Estimate, Fit, Term
from foresite.core.numbers import counted, number
from solvers.arrays import Bools, Floats

_WIDEST = 0.5
"""A decay is identified if its interval reaches no farther than this share of it to either side."""
_STORES_A_TERM = 8
_FEW_ZONES = 10
_TOGETHER = 0.9
"""The multiple correlation from which an attribute is said to move with the others."""
_HOLD = "Hold the decay at a value that you trust, or fit it to visits"


def is_identified(decay: Estimate) -> bool:
    """Whether the interval is narrow enough for the estimate to be used."""
    return decay.low is not None and decay.low > (1 - _WIDEST) * decay.value > 0


def fit_cautions(fit: Fit, seen: Observations, features: Floats, at_limit: Bools) -> tuple[str, ...]:
    """The gravest first. `at_limit` has an entry for the decay and then for each term."""
    return (
        *_on_the_decay(fit, bool(at_limit[0])),
        *_on_the_terms(fit, at_limit[1:]),
        *_on_moving_together(fit.terms, features),
        *_on_the_data(fit, seen),
    )


def _on_the_decay(fit: Fit, at_limit: bool) -> Iterator[str]:
    decay = fit.decay
    if fit.decay_held:
        return
    remedy = f"{_HOLD}." if fit.data == "sales" else f"{_HOLD} from more zones."
    if decay.value < 0 and (at_limit or (decay.high is not None and decay.high < 0)):
        yield (
            f"The decay is not identified: it has the wrong sign ({_rough(decay.value)}), as if customers "
            "preferred far stores. Check that ids and distances match, or add the attribute that draws them."
        )
    elif at_limit:
        yield (
            "The decay is not identified: it ran to the limit of the search, as if everyone used the nearest "
            "store. A nearest-site model suits such data."
        )
    elif decay.low is None or decay.high is None:
        yield f"The decay is not identified: every value fits this data equally well. {remedy}"
    elif not fit.decay_identified:
        span = f"anything from {_rough(decay.low)} to {_rough(decay.high)} fits about as well"
        sign = " The estimate even has the wrong sign." if decay.value < 0 else ""
        why = " Sales a store say little about how far customers travel." if fit.data == "sales" else ""
        yield f"The decay is not identified: {span}.{sign}{why} {remedy}"
    elif fit.data == "sales":
        yield "Sales a store say little about how far customers travel. Check the decay against visits."


def _on_the_terms(fit: Fit, at_limit: Bools) -> Iterator[str]:
    limited = [term for term, limit in zip(fit.terms, at_limit, strict=False) if limit]
    untold = [term for term in fit.terms if term.low is None and term not in limited]
    spans = [
        (term, term.low, term.high) for term in fit.terms if term.low is not None and term.high is not None
    ]
    if limited:
        yield (
            f"The estimate for {_names(limited)} ran to the limit of the search, as happens when such stores "
            "have no visits, or all of them. Leave the attribute out, or merge its rare values."
        )
    if untold:
        yield f"The effect of {_names(untold)} is not identified by this data. Leave an attribute out."
    if unsure := [term for term, low, high in spans if low < 0 < high]:
        yield f"The data cannot tell whether {_names(unsure)} draws customers or puts them off."


def _on_moving_together(terms: tuple[Term, ...], features: Floats) -> Iterator[str]:
    """Each term is regressed on those of the other attributes. A category's own values exclude each other."""
    centred = features - features.mean(axis=0)
    together = []
    for at, term in enumerate(terms):
        own, others = centred[:, at], centred[:, [each.attribute != term.attribute for each in terms]]
        rest = own - others @ np.linalg.lstsq(others, own)[0]
        if rest @ rest < (1 - _TOGETHER**2) * (own @ own):
            together.append(term.attribute)
    if together:
        names = [quoted(name) for name in dict.fromkeys(together)]
        subject = f"{listed(names)} move together" if len(names) > 1 else f"{names[0]} moves with the others"
        yield f"The attributes {subject}, so their effects are hard to tell apart. Keep one of them."


def _on_the_data(fit: Fit, seen: Observations) -> Iterator[str]:
    needed = _STORES_A_TERM * (len(fit.terms) + (fit.data == "sales" and not fit.decay_held))
    if fit.stores < needed:
        yield (
            f"There are too few stores: {fit.stores}, where about {needed} are needed. Whatever else sets "
            "them apart is put down to the attributes, so the intervals may be too narrow."
        )
    if fit.data != "sales" and fit.zones < _FEW_ZONES:
        yield f"The visits come from only {counted(fit.zones, 'zone')}, which may not speak for the others."
    ours = (seen.stores["firm"] == "leader").to_numpy()
    if fit.data == "all" and ours.any() and not ours.all() and not seen.values[:, ~ours].any():
        yield "No visit is to a rival's store. If these are loyalty cards, say that they cover ours only."
    if fit.data == "ours" and ours.all():
        yield "The market has no rival's store, so the fit takes no competition into account. Add them."
    if fit.held_out and fit.held_out.error > fit.held_out.default_error:
        yield "On data that it had not seen, the fit does worse than the default settings."


def _names(terms: list[Term]) -> str:
    return listed([quoted(term.name) for term in terms])


def _rough(value: float) -> str:
    return number(float(f"{value:.2g}"))
