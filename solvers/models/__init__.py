"""The registry of models. Each is imported on first use, to keep start-up short."""

from pkgutil import resolve_name
from typing import Any

from solvers.game import Game

MODELS = {
    "worst-case": "solvers.models.nearest.worst_case:WorstCase",
    "stackelberg": "solvers.models.nearest.stackelberg:Stackelberg",
    "regret": "solvers.models.nearest.regret:Regret",
    "profit": "solvers.models.profit:Profit",
    "huff": "solvers.models.choice.huff:Huff",
    "limited-choice": "solvers.models.choice.limited_choice:LimitedChoice",
    "fortification": "solvers.models.fortification:Fortification",
    "median": "solvers.models.median:Median",
}


def game_type(name: str) -> type[Game[Any]]:
    return resolve_name(MODELS[name])
