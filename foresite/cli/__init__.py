"""The `foresite` command."""

import json
import sys

import foresite
from foresite.files.scenarios import read_document
from foresite.parameters import model_type


def main() -> None:
    arguments = [word for word in sys.argv[3:] if word != "--json"]
    flags = {
        name[2:].replace("-", "_"): value for name, value in zip(arguments[::2], arguments[1::2], strict=True)
    }
    method, formulation = flags.pop("method", "auto"), flags.pop("formulation", None)
    limit = float(flags.pop("time_limit", "inf"))
    document = read_document(sys.argv[2])
    name = flags.pop("model", document["model"]["name"])
    known = model_type(name).declaration.model_fields
    document["model"] = {**{k: v for k, v in document["model"].items() if k in known}, **flags, "name": name}
    result = foresite.solve(foresite.Scenario.from_dict(document), method, limit, formulation=formulation)
    print(json.dumps(result.to_dict()))
