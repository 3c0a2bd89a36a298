"""JSON from outside: bounded in size and depth, with faults in plain words."""

import json
import re
from typing import Any

import numpy as np

from foresite.core import limits
from foresite.core.errors import quoted
from foresite.files.choices import Inquiry

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def parse_json(text: bytes, inquiry: Inquiry) -> Any:
    """`text` is UTF-8."""
    limits.require_bytes_within(inquiry.file, len(text), limits.JSON_BYTES, "This JSON file")
    if _depth(text) > limits.NESTING:
        inquiry.refuse(f"The file is nested more than {limits.NESTING} levels deep", "Flatten it.")

    def object_of(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = next((key for key, value in pairs if found[key] is not value), None)
            if repeated is not None:
                inquiry.refuse(f"The key {quoted(repeated)} is given twice", "Keep one of them.")
        return found

    try:
        content = json.loads(text.decode(), object_pairs_hook=object_of, strict=False)
        if re.search(rb"\\u[dD][89a-fA-F]", text):
            json.dumps(content, ensure_ascii=False).encode()  # half a surrogate pair fails here, not later
    except json.JSONDecodeError as error:
        cause = f"This is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}"
        inquiry.refuse(cause, "Mend it there, or save the file again.")
    except UnicodeError:
        inquiry.refuse("The file holds a broken character", "Save it again as UTF-8.")
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        inquiry.refuse("A number in the file has too many digits", "Use a larger unit.")
    return content


def _depth(text: bytes) -> int:
    unescaped = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    quotes = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(quotes) | quotes)]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))
