"""From a scenario's rules to the solvers' rows."""

from collections.abc import Sequence
from dataclasses import replace

from foresite.core.errors import InputError
from foresite.core.market import Market
from foresite.core.rules.kinds import Rule
from foresite.core.rules.site_columns import SiteColumns
from solvers.algorithms.rows import Rows, rows_of


def rows_by_rule(rules: Sequence[Rule], market: Market) -> dict[int, Rows]:
    """The rows of each active rule, by its index. A rule that does not fit the sites is an error."""
    found, problems = {}, []
    for index, rule in enumerate(rules):
        try:
            if rule.active:
                found[index] = rows_of(rule.rows(SiteColumns(market)))
        except InputError as error:
            problems += [replace(problem, file=f"Rule {index + 1}") for problem in error.problems]
    if problems:
        raise InputError(*problems)
    return found
