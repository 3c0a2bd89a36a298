"""The dashboard's pages, in the order of the work."""

PAGES = {
    "Start": "app.py",
    "Market": "pages/market.py",
    "Calibrate": "pages/calibrate.py",
    "Rules": "pages/rules.py",
    "Solve": "pages/solve.py",
    "What if": "pages/what_if.py",
    "Sweep": "pages/sweep.py",
    "Compare": "pages/compare.py",
    "Present": "pages/present.py",
    "Scenarios": "pages/scenarios.py",
}
