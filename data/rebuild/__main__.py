import argparse
from pathlib import Path

import foresite
from data.rebuild import examples, outlines, towns
from foresite.analysis.foresight import foresight
from foresite.datasets.examples import FOLDER, FRONT_PAGE, FRONT_PAGE_FILE


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m data.rebuild")
    parser.add_argument(
        "--atlas", type=Path, help="countries-10m.json; without it, only the examples are rebuilt"
    )
    if atlas := parser.parse_args().atlas:
        towns.rebuild()
        outlines.rebuild(atlas)
    examples.rebuild()
    scenario = foresite.load(FOLDER / f"{FRONT_PAGE}.json")
    solved = foresight(scenario, foresite.solve(scenario, method="search"))
    assert solved is not None
    FRONT_PAGE_FILE.write_text(solved.model_dump_json() + "\n", encoding="utf-8")


main()
