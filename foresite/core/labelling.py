"""Ids come back, once: the solvers' answers and errors in the scenario's own terms."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from foresite.core.errors import ForesiteError, InputError, MethodError, NoPlan, Problem, listed, quoted
from foresite.core.result import Allocation, Holding, Progress, Result, Total
from foresite.core.scenario import Scenario
from solvers.arrays import Sites, mask_of, sites_of
from solvers.audit import gap_of
from solvers.driver import Answer, Attempt
from solvers.errors import CheckFailed, MethodUnavailable, Unsolvable
from solvers.game import Game
from solvers.jit.kernels import is_compiling


def result_of(
    scenario: Scenario, attempt: Attempt, answer: Answer, formulation: str | None, history: list[Progress]
) -> Result:
    """The checked answer, with ids in place of rows."""
    game, record, solution, outcome = attempt.game, attempt.record, answer.solution, answer.outcome
    demand, contested = game.instance.demand, scenario.traits.choice != "network"
    unserved_share = (1 - outcome.leader_share - outcome.follower_share).clip(min=0)
    unserved_share[unserved_share < 1e-12] = 0
    stores = sites_of(game.feasible.closable)
    today = game.outcome(replace(solution, plan=stores, reply=())) if contested else None
    return Result(
        model=scenario.model,
        method=record.method,
        formulation=formulation,
        status=answer.status,
        objective=outcome.value,
        exact=solution.exact,
        bound=answer.bound,
        gap=answer.gap,
        leader_sites=_new_ids(scenario, game, solution.plan),
        follower_sites=_ids(scenario, solution.reply),
        closed_sites=_ids(scenario, (store for store in stores if store not in solution.plan)),
        leader_demand_today=None if today is None else float(demand @ today.leader_share),
        leader_demand=float(demand @ outcome.leader_share) if contested else None,
        follower_demand=float(demand @ outcome.follower_share) if contested else None,
        unserved_demand=float(demand @ unserved_share) if contested else None,
        budget_used=game.feasible.net_cost(solution.plan),
        budget=game.budget,
        seconds=answer.seconds,
        lazy_cuts=record.lazy_cuts,
        nodes=record.nodes,
        notes=list(dict.fromkeys(record.notes)),
        broken_rules=broken_rules(scenario, solution.plan),
        totals={
            each.key: Total(label=each.label, value=each.value, unit=each.unit) for each in outcome.totals
        },
        groups={key: _new_ids(scenario, game, sites) for key, sites in solution.groups.items()},
        holdings=[
            Holding(
                site=scenario.market.site_ids[each.site],
                firm=each.firm,
                demand=each.demand,
                revenue=each.revenue,
            )
            for each in outcome.holdings
        ],
        allocation=Allocation(
            leader_share=outcome.leader_share.tolist(),
            follower_share=outcome.follower_share.tolist(),
            served_by=outcome.served_by.tolist(),
            served_before=None if outcome.served_before is None else outcome.served_before.tolist(),
        ),
        history=[
            *history,
            Progress(seconds=answer.seconds, objective=outcome.value, bound=answer.bound, gap=answer.gap),
        ],
        fingerprint=scenario.fingerprint,
    )


def progress_of(scenario: Scenario, attempt: Attempt) -> Progress:
    """Where the attempt stands. Safe to call from another thread."""
    record = attempt.record
    best, bound = record.best or record.estimate, record.bound
    return Progress(
        seconds=attempt.seconds,
        objective=None if best is None else best.value,
        exact=best is None or best.exact,
        bound=bound,
        gap=gap_of(attempt.game, best.value, bound) if best and best.exact and bound is not None else None,
        leader_sites=_new_ids(scenario, attempt.game, best.plan) if best else [],
        method=record.method,
        nodes=record.nodes,
        lazy_cuts=record.lazy_cuts,
        compiling=is_compiling(),
    )


def broken_rules(scenario: Scenario, plan: Sites) -> list[int]:
    """The indexes of the rules in force that these rows of the sites table break."""
    chosen = mask_of(plan, len(scenario.market.site_ids))
    return [index for index, rows in scenario.rule_rows.items() if rows.broken_by(chosen).any()]


@contextmanager
def plain_errors(scenario: Scenario) -> Iterator[None]:
    """Turns what the solvers raise into errors for the user."""
    try:
        yield
    except Unsolvable as error:
        customers = scenario.market.customers["id"].iloc[list(error.customers)]
        names = {
            "sites": listed([quoted(site) for site in _ids(scenario, error.sites)]),
            "customers": listed([quoted(customer) for customer in customers]),
        }
        kind = NoPlan if "no plan" in error.cause.lower() else InputError
        raise kind(Problem(error.cause.format_map(names), error.remedy)) from None
    except MethodUnavailable as error:
        raise MethodError(str(error).strip()) from None
    except CheckFailed as error:
        remedy = "No plan is reported. This is a fault in Foresite: please report it, and try another method."
        raise ForesiteError(f"{error} {remedy}") from error
    except MemoryError:
        raise MethodError("The solve ran out of memory. Merge customers, or keep fewer sites.") from None


def _new_ids(scenario: Scenario, game: Game[Any], plan: Sites) -> list[str]:
    closable = game.original.closable
    return _ids(scenario, (site for site in plan if closable is None or not closable[site]))


def _ids(scenario: Scenario, rows: Iterable[int]) -> list[str]:
    return [scenario.market.site_ids[row] for row in rows]
