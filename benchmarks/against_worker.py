"""Answers `benchmarks.against` from inside any release's checkout, so it uses only the first public API."""

import json
import sys
import time
from typing import Any

from numba.core import event

import foresite


def timed(file: str, method: str, limit: float) -> dict[str, Any]:
    """One solve in processor time. One during which a kernel was compiled or loaded is made again."""
    with event.install_recorder("numba:compiler_lock") as compiler:
        try:
            scenario = foresite.load(file)
            started = time.process_time()
            result = foresite.solve(scenario, method, cancelled=lambda: time.process_time() - started > limit)
        except foresite.ForesiteError as error:
            return {"status": "refused", "objective": f"({error})", "seconds": 0.0}
        seconds = time.process_time() - started
    if compiler.buffer:
        return timed(file, method, limit)
    return {"status": result.status, "objective": result.objective, "seconds": seconds}


if __name__ == "__main__":
    print(json.dumps(foresite.__file__), flush=True)
    for line in sys.stdin:
        print(json.dumps(timed(*json.loads(line))), flush=True)
