"""What the comparison's measurements amount to. A solve that was stopped gives only a bound on its ratio."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.measure import Measurement
from benchmarks.rows import BASELINE_LIMIT


@dataclass(frozen=True)
class Time:
    """Seconds to a proof, or the limit if there was none by then."""

    seconds: float
    stopped: bool

    @classmethod
    def of(cls, measured: Measurement) -> "Time":
        """The time of one solve."""
        proven = measured["status"] == "optimal" and measured["seconds"] < BASELINE_LIMIT
        return cls(measured["seconds"] if proven else BASELINE_LIMIT, not proven)


def fastest_baseline(ours: Measurement) -> tuple[str, Time]:
    """The formulation and setting that did best on this very market, or "" if all were stopped."""
    times = {name: Time.of(baseline) for name, baseline in ours["baselines"].items()}
    name = min(times, key=lambda each: times[each].seconds)
    return "" if times[name].stopped else name, times[name]


def mean_ratio(pairs: Sequence[tuple[Time, Time]]) -> str:
    """The geometric mean of the second time over the first, and on which side the truth lies."""
    ours_stopped, theirs_stopped = (any(time.stopped for time in side) for side in zip(*pairs, strict=True))
    mean = geometric_mean(theirs.seconds / ours.seconds for ours, theirs in pairs)
    sign = ("", "≥ ", "≤ ", "about ")[theirs_stopped + 2 * ours_stopped]
    return f"{sign}{mean:,.{0 if mean >= 10 else 1}f}×"


def ratio_range(pairs: Sequence[tuple[Time, Time]]) -> str:
    """The least and the greatest of the single ratios."""
    ordered = sorted(pairs, key=lambda pair: pair[1].seconds / pair[0].seconds)
    return f"{mean_ratio(ordered[:1])} to {mean_ratio(ordered[-1:])}"
