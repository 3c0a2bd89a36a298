"""Made the scenario files and the workspace beside it. Run it only with the code of release c86e23e."""

from pathlib import Path

import foresite
from foresite.workspace.records import Run, SolveSettings

HERE = Path(__file__).parent
CUSTOMERS = [{"id": f"00{x}", "x": x, "y": 0, "demand": 10 * x, "zip": f"0{x}10"} for x in range(1, 7)]
SITES = [
    {"id": "a", "name": "Žižkov", "x": 1, "y": 0, "firm": "leader", "status": "open"},
    {"id": "b", "x": 3, "y": 0, "cost": 1.5, "area": 400},
    {"id": "c", "x": 4, "y": 0, "firm": "leader", "status": "open"},
    {"id": "d", "x": 5, "y": 0},
    {"id": "e", "x": 6, "y": 0, "firm": "follower", "status": "excluded"},
    {"id": "f", "x": 6, "y": 1},
]
PAIRS = [
    {"customer": c["id"], "site": s["id"], "distance": abs(c["x"] - s["x"]) + 0.5}
    for c in CUSTOMERS
    for s in SITES
]

if __name__ == "__main__":
    units, workspace = foresite.Units("people", "min", "k€"), foresite.Workspace(HERE)
    market = foresite.Market(
        CUSTOMERS, SITES, PAIRS, units=units, outline="POLYGON ((0 -1, 7 -1, 7 2, 0 -1))"
    )
    for model in ("worst-case", "stackelberg", "regret", "profit", "huff", "limited-choice", "fortification"):
        scenario = foresite.Scenario.suggested(market, model, name=model, notes="Kept as it was released.")
        if model == "worst-case":
            scenario = scenario.replace(pinned=["b"], banned=["f"]).with_parameters(leader_budget=2.5)
        saved = workspace.create(scenario, SolveSettings("search", None, 30.0))
        if model == "worst-case":
            foresite.save(scenario, HERE / "format-1.json")
            workspace.save_run(Run.of(saved.id, scenario, saved.settings, foresite.solve(scenario)))
            workspace.remember(saved.id, "plan", ["b"])
            foresite.sweep(scenario, {"follower_budget": [0, 1]}, workspace=workspace)
