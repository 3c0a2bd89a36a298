"""How often the profit heuristic finds the optimum, on markets where the search proves one."""

import foresite

_SEEDS = {20: 30, 30: 30, 40: 15}
_PROOF_LIMIT = 60.0


def hit_rates() -> list[tuple[int, int, int, float, float]]:
    """By size: markets proven, optima found, the largest relative shortfall, and the longest time."""
    lines = []
    for size, seeds in _SEEDS.items():
        shortfalls, seconds = [], []
        for seed in range(1, seeds + 1):
            scenario = foresite.generate("profit", customers=size, sites=size, seed=seed)
            quick, best = (
                foresite.solve(scenario, "heuristic"),
                foresite.solve(scenario, "search", _PROOF_LIMIT),
            )
            seconds.append(quick.seconds)
            if best.status == "optimal":
                shortfalls.append((best.objective - quick.objective) / (abs(best.objective) or 1.0))
        found = sum(shortfall <= 1e-6 for shortfall in shortfalls)
        lines.append((size, len(shortfalls), found, round(max(0.0, *shortfalls), 4), round(max(seconds), 3)))
    return lines
