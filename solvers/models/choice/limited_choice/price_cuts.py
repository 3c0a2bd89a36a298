"""The cut that any prices give: a customer's revenue ≤ its best set less prices + prices · x."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.jit.kernels import halted, inner_kernel
from solvers.models.choice.limited_choice.columns import Columns
from solvers.models.choice.limited_choice.customer_step import net_value
from solvers.models.choice.limited_choice.pricing import Workspace, best_set
from solvers.models.choice.limited_choice.shortlists import Shortlists


@inner_kernel
def add_price_cuts(
    lists: Shortlists,
    columns: Columns,
    price: Floats,
    space: Workspace,
    group: Ints,
    constants: Floats,
    coefficients: Floats,
    flag: Ints,
) -> float:
    """Adds each customer's cut to its group's, and its best set to its columns. Invalid once stopped.

    Returns by how much money the columns fall short of the best sets.
    """
    weight, base, limit, start, site, odds, _ = lists
    _, _, _, set_count, members, amount, value = columns
    shortfall = 0.0
    for customer in range(len(weight)):
        if halted(flag):
            break
        size, first, worth = limit[customer], start[customer], weight[customer]
        for entry in range(first + 1, start[customer + 1]):
            coefficients[group[customer], site[entry]] += worth * price[entry]

        known, mixed, spare = -np.inf, 0.0, set_count[customer]
        for choice in range(set_count[customer] if size else 0):
            net = net_value(lists, columns, price, customer, choice)
            known, mixed = max(known, net), mixed + amount[customer, choice] * net
            if amount[customer, choice] <= 0:
                spare = choice
        bound, found = best_set(space, odds, price, first, start[customer + 1], size, base[customer], known)
        constants[group[customer]] += worth * bound
        if size == 0:
            continue

        shortfall += worth * (bound - mixed)
        if found >= 0 and spare < amount.shape[1]:
            for member in range(size):
                members[customer, spare, member] = space.best[member] if member < found else 0
            value[customer, spare] = space.best_share[0]
            set_count[customer] = max(set_count[customer], spare + 1)
    return shortfall
